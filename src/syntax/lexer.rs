//! Text to tokens. The lexer never fails: what is wrong becomes a token that says so.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while};
use nom::character::complete::{anychar, char, digit0, digit1};
use nom::combinator::value;
use nom::{IResult, Parser};

use super::token::Keyword;
use super::{Kind, Promise, Relation, Span, Token, string};
use crate::typed::Form;

pub(super) type Lexed<'a, T> = IResult<&'a str, T, ()>;

pub(crate) fn is_sign(c: char) -> bool {
    matches!(
        c,
        '+' | '-'
            | '*'
            | '/'
            | '^'
            | '<'
            | '>'
            | '='
            | '`'
            | '\''
            | '?'
            | '@'
            | '#'
            | '$'
            | '&'
            | '!'
            | '_'
            | '~'
    )
}

fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || is_sign(c)
}

pub(super) fn is_white(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r')
}

/// Whether `name` is a constant that can be neither declared nor bound.
pub(crate) fn is_reserved(name: &str) -> bool {
    matches!(
        name,
        "pi" | "sigma"
            | "nil"
            | "::"
            | ":-"
            | "=>"
            | "!"
            | ","
            | ";"
            | "&"
            | "="
            | "+"
            | "-"
            | "*"
            | "/"
            | "<"
            | ">"
            | "=<"
            | ">="
            | "~"
    )
}

/// The tokens of a text, made on demand, so that nothing after `end` is read.
#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    file: u32,
    length: usize,
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    pub fn new(file: u32, text: &'a str) -> Lexer<'a> {
        Lexer {
            file,
            length: text.len(),
            rest: text,
        }
    }

    /// Goes on from the byte `offset` of the text.
    pub fn skip_to(mut self, offset: usize) -> Lexer<'a> {
        self.rest = self.rest.get(offset - self.offset()..).unwrap_or_default();
        self
    }

    fn offset(&self) -> usize {
        self.length - self.rest.len()
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        self.rest = skip_blanks(self.rest);
        let start = self.offset();
        let kind;
        (self.rest, kind) = token(self.rest).ok()?;
        let span = Span::new(self.file, start..self.offset());
        Some(Token { kind, span })
    }
}

/// The offset just past the first full stop, if there is one outside strings and comments.
///
/// A string left open at the end of its line ends the term too, since no more text can mend it.
pub(crate) fn term_end(bytes: &[u8]) -> Option<usize> {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    let ends = |token: &Token| match token.kind {
        Kind::UnclosedString => text[token.span.end as usize..].starts_with('\n'),
        kind => kind == Kind::FullStop,
    };
    Lexer::new(0, &text)
        .find(ends)
        .map(|token| token.span.end as usize)
}

fn skip_blanks(mut input: &str) -> &str {
    loop {
        input = input.trim_start_matches(is_white);
        let comment = match input.as_bytes() {
            [b'%', ..] => line_comment(input),
            [b'/', b'*', ..] => block_comment(input),
            _ => return input,
        };
        match comment {
            Ok((rest, ())) => input = rest,
            Err(_) => return input,
        }
    }
}

fn line_comment(input: &str) -> Lexed<'_, ()> {
    value((), take_till(|c| c == '\n' || c == '\r')).parse(input)
}

fn block_comment(mut input: &str) -> Lexed<'_, ()> {
    let mut depth = 0;
    loop {
        let mark = alt((value(1, tag("/*")), value(-1, tag("*/")), value(0, anychar)));
        let (rest, (_, change)) = (take_till(|c| c == '/' || c == '*'), mark).parse(input)?;
        (input, depth) = (rest, depth + change);
        if depth == 0 {
            return Ok((input, ()));
        }
    }
}

fn token(input: &str) -> Lexed<'_, Kind> {
    let (rest, first) = anychar(input)?;
    let kind = match first {
        '(' => Kind::OpenParen,
        ')' => Kind::CloseParen,
        '[' => Kind::OpenBracket,
        ']' => Kind::CloseBracket,
        '|' => Kind::Bar,
        ',' => Kind::Comma,
        ';' => Kind::Constant,
        '\\' => Kind::Backslash,
        ':' => return colon(input),
        '0'..='9' | '.' => return number_or_full_stop(input),
        '/' if rest.starts_with('*') => return Ok(("", Kind::UnclosedComment)),
        _ if is_name_character(first) => return name(input),
        _ if string::is_quote(first) => return Ok(string::extent(input)),
        _ => Kind::Stray,
    };
    Ok((rest, kind))
}

fn colon(input: &str) -> Lexed<'_, Kind> {
    let operator = value(Kind::Constant, alt((tag("::"), tag(":-"))));
    alt((operator, value(Kind::Colon, char(':')))).parse(input)
}

fn number_or_full_stop(input: &str) -> Lexed<'_, Kind> {
    let real = value(Kind::Real, (digit0, char('.'), digit1));
    alt((
        real,
        value(Kind::Int, digit1),
        value(Kind::FullStop, char('.')),
    ))
    .parse(input)
}

fn name(input: &str) -> Lexed<'_, Kind> {
    let classify = |name: &str| match name.as_bytes()[0] {
        b'A'..=b'Z' | b'_' => Kind::Variable,
        _ => keyword(name).map_or(Kind::Constant, Kind::Keyword),
    };
    take_while(is_name_character).map(classify).parse(input)
}

fn keyword(name: &str) -> Option<Keyword> {
    Some(match name {
        "module" => Keyword::Module,
        "sig" => Keyword::Sig,
        "end" => Keyword::End,
        "import" => Keyword::Preamble(Relation::Import),
        "accumulate" => Keyword::Preamble(Relation::Accumulate),
        "accum_sig" => Keyword::Preamble(Relation::AccumSig),
        "use_sig" => Keyword::Preamble(Relation::UseSig),
        "kind" => Keyword::Kind,
        "type" => Keyword::Type,
        "typeabbrev" => Keyword::TypeAbbrev,
        "local" => Keyword::Local,
        "localkind" => Keyword::LocalKind,
        "closed" => Keyword::Closed,
        "exportdef" => Keyword::Promise(Promise::ExportDef),
        "useonly" => Keyword::Promise(Promise::UseOnly),
        "infix" => Keyword::Fixity(Form::Infix),
        "infixl" => Keyword::Fixity(Form::InfixLeft),
        "infixr" => Keyword::Fixity(Form::InfixRight),
        "prefix" => Keyword::Fixity(Form::Prefix),
        "prefixr" => Keyword::Fixity(Form::PrefixRight),
        "postfix" => Keyword::Fixity(Form::Postfix),
        "postfixl" => Keyword::Fixity(Form::PostfixLeft),
        "->" => Keyword::Arrow,
        _ => return None,
    })
}
