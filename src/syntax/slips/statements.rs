//! Comments, directives and declarations as other languages write them.

use super::{REACH, Slip, Standing, Suspect};
use crate::syntax::{Diagnostic, Fix, Keyword, Kind, Source, Token, quoted};

impl Suspect<'_> {
    pub(super) fn comment(&self, index: usize) -> Option<Slip> {
        let (word, token) = (self.word(index), self.tokens[index].span);
        let is_stars = self.word(index + 1).bytes().all(|byte| byte == b'*');
        let block = self.spells(index, "(*").filter(|_| is_stars);
        let starts_line_comment = ["//", "--", "#"].iter().any(|mark| word.starts_with(mark))
            && self.is_undeclared(index)
            && (!self.follows_operand(index) || self.source.starts_line(token));
        let at = block.or(starts_line_comment.then_some(token))?;
        let message = format!("{} does not start a comment", quoted(self.source.slice(at)));
        let respelt = format!("%{}", word.trim_start_matches(['/', '-', '#']));
        let error = Diagnostic::error(at, message)
            .advise("a comment runs from `%` to the end of the line, or from `/*` to `*/`")
            .fix(starts_line_comment.then(|| Fix::new(at, respelt)));
        let rest = &self.source.text[at.start as usize..];
        let length = rest.find(if starts_line_comment { "\n" } else { "*)" });
        Some(Slip {
            prose_end: at.start + length.unwrap_or(rest.len()) as u32,
            ..error.into()
        })
    }

    /// A statement that starts as only a query, a directive or a definition elsewhere does.
    pub(super) fn opening(&self) -> Option<Diagnostic> {
        let (what, help) = match self.word(0) {
            "?-" if self.is_undeclared(0) && !self.source.is_file() => {
                let at = self.tokens[0].span;
                let error = Diagnostic::error(at, "a query does not start with `?-`");
                return Some(
                    error
                        .advise("the prompt shows that; write only the goal")
                        .fix(Fix::new(at, "")),
                );
            }
            "?-" if self.is_undeclared(0) => (
                "a module cannot hold a query",
                "type the goal at the prompt, or give it with `lamprey MODULE -s 'GOAL.'`",
            ),
            ":-" => (
                "there are no directives",
                match self.word(1) {
                    "use_module" | "consult" | "ensure_loaded" | "include" | "[" => {
                        "bring in a module with `accumulate name.`, just after the header"
                    }
                    "module" => {
                        "a module starts with `module name.`, and `name.sig` lists its exports"
                    }
                    "op" => "declare an operator as in `infixl ++ 150.`",
                    "dynamic" | "discontiguous" => {
                        "declare the predicate with `type`; `=>` can add clauses to any predicate"
                    }
                    _ => "type the goal at the prompt, or give it with `lamprey MODULE -s 'GOAL.'`",
                },
            ),
            ":" if matches!(
                self.word(1),
                "name" | "before" | "after" | "if" | "index" | "untyped"
            ) =>
            {
                (
                    "a clause cannot have an attribute",
                    "attributes belong to Elpi; clauses are tried in the order written",
                )
            }
            _ if !self.is_undeclared(0) => return None,
            "mode" if self.kind(1) == Kind::OpenParen && self.is_name(2) => (
                "there are no mode declarations",
                "modes belong to Elpi; here every argument is unified",
            ),
            "namespace" | "shorten" | "macro" | "constraint" if self.has_elpi_marks() => (
                "this declaration belongs to Elpi",
                "group names in a module, and hide them with its `.sig` file",
            ),
            "datatype" | "data" if self.has("=") => (
                "a type is not defined by listing its constructors",
                "write `kind nat type.`, and then `type z nat.` and `type s nat -> nat.`",
            ),
            "fun" | "let" | "val" | "def" if self.has("=") && !self.has(":-") => (
                "a module cannot define a function or a value",
                "define a predicate whose last argument is the result: `double X Y :- Y is 2 * X.`",
            ),
            _ => return None,
        };
        Some(Diagnostic::error(self.tokens[0].span, what).advise(help))
    }

    fn has_elpi_marks(&self) -> bool {
        self.has("{") || self.word(1).starts_with('@')
    }

    /// Elpi's `pred s i:int, o:list A.`
    pub(super) fn declaration(&self) -> Option<Slip> {
        let is_it = matches!(self.word(0), "pred" | "func") && self.is_undeclared(0);
        let is_moded =
            |index| matches!(self.word(index), "i" | "o") && self.kind(index + 1) == Kind::Colon;
        let has_no_body = !self.has(":-") && self.tokens.len() <= REACH;
        if !(is_it && self.kind(1) == Kind::Constant && has_no_body) {
            return None;
        }
        let end = self
            .tokens
            .partition_point(|token| token.kind != Kind::FullStop);
        let mut declaration = format!("type {} ", self.word(1));
        for mut parameter in self.split(2..end, |word| matches!(word, "," | "->")) {
            parameter.start += if is_moded(parameter.start) { 2 } else { 0 };
            if !parameter.is_empty() {
                declaration += &format!("{} -> ", self.text(parameter).replace("prop", "o"));
            }
        }
        declaration.push('o');
        let message = format!("{} declarations belong to Elpi", quoted(self.word(0)));
        let error = Diagnostic::error(self.tokens[0].span, message)
            .help(format!("write {}", quoted(&format!("{declaration}."))))
            .fix(Fix::new(self.span(0..end), declaration));
        Some(Slip {
            meant_to_declare: Some(self.tokens[1].span),
            ..error.into()
        })
    }
}

/// The advice for a declaration that does not parse, if it is written as in another language.
pub(crate) fn in_declaration(source: &Source, tokens: &[Token]) -> Option<(String, Option<Fix>)> {
    let suspect = Suspect {
        source,
        tokens,
        standing: &|_| Standing::Other,
    };
    let (keyword, end) = (suspect.kind(0), tokens.len() - 1);
    let rewritten = |lead: &str, meant: String| {
        let help = format!("{lead} {}", quoted(&format!("{meant}.")));
        Some((help, Some(Fix::new(suspect.span(0..end), meant))))
    };
    let names_end = (2..end)
        .step_by(2)
        .find(|&at| suspect.kind(at) != Kind::Comma)?;
    let is_type = |at| suspect.kind(at) == Kind::Keyword(Keyword::Type);
    match keyword {
        Kind::Keyword(Keyword::Type) if is_type(names_end) => rewritten(
            "a new type is declared with `kind`:",
            format!("kind {}", suspect.text(1..end)),
        ),
        Kind::Keyword(Keyword::Kind) if suspect.is_name(1) && suspect.is_name(names_end) && !(names_end..end).any(is_type) => rewritten(
            "a constant is declared with `type`:",
            format!("type {}", suspect.text(1..end)),
        ),
        _ if suspect.kind(1) == Kind::OpenParen && suspect.kind(3) == Kind::CloseParen && end > 4 && keyword != Kind::Keyword(Keyword::TypeAbbrev) => rewritten(
            "an operator is declared without parentheses:",
            format!("{} {} {}", suspect.word(0), suspect.word(2), suspect.text(4..end)),
        ),
        _ if matches!(suspect.word(names_end), ":" | "::") && names_end + 1 < end => rewritten(
            "no colon follows the name:",
            format!("{} {}", suspect.text(0..names_end), suspect.text(names_end + 1..end)),
        ),
        Kind::Keyword(Keyword::Type) if suspect.has("=") => Some((
            "write `kind t type.` and a `type` for each constructor, or name a type with `typeabbrev t T.`".into(),
            None,
        )),
        Kind::Keyword(Keyword::Type) if suspect.has("*") => Some((
            "there are no tuples; take the arguments one by one, as in `int -> int -> o`".into(),
            None,
        )),
        _ => None,
    }
}
