//! Characters that come along when code is pasted from a PDF or a word processor.

use super::{Diagnostic, Kind, Lexer, Span};

/// The ASCII that a typographic character plainly stands for.
pub(crate) fn plain_spelling(character: char) -> Option<&'static str> {
    Some(match character {
        '\u{85}' | '\u{2028}' | '\u{2029}' => "\n",
        _ if character.is_whitespace() && !character.is_ascii() => " ",
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => "",
        '\u{2010}'..='\u{2013}' | '\u{2212}' => "-",
        '’' | '′' => "'",
        '∗' => "*",
        '∼' | '˜' => "~",
        'ˆ' => "^",
        '∣' => "|",
        'ﬀ' => "ff",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        'ﬃ' => "ffi",
        'ﬄ' => "ffl",
        _ => return None,
    })
}

/// Respells typographic characters, except in strings and comments.
pub(crate) fn tidy(text: String) -> String {
    if text.is_ascii() {
        return text;
    }
    let mut tidied = String::with_capacity(text.len());
    let mut copied = 0;
    for token in Lexer::new(0, &text).filter(|token| token.kind == Kind::Stray) {
        let range = token.span.range();
        if let Some(plain) = text[range.clone()].chars().next().and_then(plain_spelling) {
            tidied.push_str(&text[copied..range.start]);
            tidied.push_str(plain);
            copied = range.end;
        }
    }
    tidied + &text[copied..]
}

/// The error for a character that no token may hold.
pub(super) fn stray(character: char, span: Span) -> Diagnostic {
    let code = format!("U+{:04X}", character as u32);
    let name = match character {
        _ if character.is_control() => format!("control character {code}"),
        _ if character.is_ascii() => format!("character `{character}`"),
        _ => format!("character `{character}` ({code})"),
    };
    let error = Diagnostic::error(span, format!("unexpected {name}"));
    match advice(character) {
        Some(advice) => error.advise(advice),
        None if character.is_ascii() => error,
        None => error.note("outside strings and comments, only ASCII is allowed"),
    }
}

fn advice(character: char) -> Option<&'static str> {
    Some(match character {
        'λ' => "write an abstraction as `x\\ body`",
        '∀' | 'Π' => "write `pi x\\ body`",
        '∃' | 'Σ' => "write `sigma x\\ body`",
        '→' | '⟶' => "write `->`",
        '⇒' | '⟹' | '⊃' => "write `=>`",
        '←' | '⇐' => "write `:-`",
        '≤' => "write `=<`",
        '≥' => "write `>=`",
        '≠' => "write `not (A = B)`",
        '¬' => "write `not`",
        '∧' => "write `,` or `&`",
        '∨' => "write `;`",
        '×' => "write `*`",
        '—' => "write `-`, or `--` if the dash stands for two",
        '‘' | '«' | '»' => "write a string between straight double quotes",
        '{' | '}' => {
            "braces belong to Elpi: call the goal first and pass on its result, and group terms with parentheses"
        }
        _ => return None,
    })
}
