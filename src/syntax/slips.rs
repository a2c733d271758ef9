//! The syntax of Prolog, Elpi and ML, recognised in a statement that has been found faulty.
//!
//! Such a statement often parses as something absurd: `X \= 1` starts an abstraction over `X`. So
//! its tokens are searched for the habit behind it, and that error replaces all the others. A
//! sound statement is never searched, so no name is taken from any program.

use std::ops::Range;

use super::{Diagnostic, Fix, Keyword, Kind, Source, Span, Token, quoted};

/// How far a search for a closing bracket goes, and how many tokens a suggestion repeats.
const REACH: usize = 200;

/// What the program makes of a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    Undeclared,
    Operator,
    /// It takes this many arguments, of which the first is no goal.
    Takes(usize),
    Other,
}

pub(crate) struct Slip {
    pub error: Diagnostic,
    /// The constants that the statement was to declare. Their uses are not at fault.
    pub meant_to_declare: Option<Span>,
}

/// The first slip in a faulty statement.
pub(crate) fn find(
    source: &Source,
    tokens: &[Token],
    standing: &dyn Fn(&str) -> Standing,
) -> Option<Slip> {
    let search = Search {
        source,
        tokens,
        standing,
    };
    search.declaration().or_else(|| {
        let at_each = |find: fn(&Search, usize) -> Option<Diagnostic>| {
            (0..tokens.len()).find_map(|index| find(&search, index))
        };
        let error = at_each(|search, index| search.comment(index))
            .or_else(|| search.opening())
            .or_else(|| {
                at_each(|search, index| search.operator(index).or_else(|| search.construct(index)))
            })?;
        Some(Slip {
            error,
            meant_to_declare: None,
        })
    })
}

/// Like [`find`], for a clause when the declarations are not known yet. It takes each word to be declared,
/// unless it starts the statement.
pub(super) fn find_in_text(source: &Source, tokens: &[Token]) -> Option<Slip> {
    let first = tokens
        .first()
        .filter(|first| !matches!(first.kind, Kind::Keyword(_)))?;
    let first = source.slice(first.span);
    find(
        source,
        tokens,
        &|name| match name == first && !is_applied(tokens) || !name.starts_with(char::is_alphabetic)
        {
            true => Standing::Undeclared,
            false => Standing::Other,
        },
    )
}

fn is_applied(tokens: &[Token]) -> bool {
    tokens
        .get(1)
        .is_some_and(|next| next.kind == Kind::OpenParen)
}

struct Search<'a> {
    source: &'a Source,
    tokens: &'a [Token],
    standing: &'a dyn Fn(&str) -> Standing,
}

impl Search<'_> {
    /// The text of a token, which is empty if there is none.
    fn word(&self, index: usize) -> &str {
        let token = self.tokens.get(index);
        token.map_or("", |token| self.source.slice(token.span))
    }

    fn kind(&self, index: usize) -> Kind {
        self.tokens
            .get(index)
            .map_or(Kind::FullStop, |token| token.kind)
    }

    fn span(&self, range: Range<usize>) -> Span {
        self.tokens[range.start]
            .span
            .to(self.tokens[range.end - 1].span)
    }

    fn text(&self, range: Range<usize>) -> &str {
        self.source.slice(self.span(range))
    }

    fn is_undeclared(&self, index: usize) -> bool {
        self.kind(index) == Kind::Constant
            && (self.standing)(self.word(index)) == Standing::Undeclared
    }

    fn is_name(&self, index: usize) -> bool {
        self.kind(index) == Kind::Variable
            || self.kind(index) == Kind::Constant
                && self.word(index).starts_with(char::is_alphabetic)
    }

    /// Whether the token before `index` ends an operand.
    fn follows_operand(&self, index: usize) -> bool {
        index > 0
            && match self.kind(index - 1) {
                Kind::Constant => {
                    self.is_name(index - 1)
                        && (self.standing)(self.word(index - 1)) != Standing::Operator
                }
                Kind::Variable | Kind::Int | Kind::Real | Kind::String => true,
                kind => matches!(kind, Kind::CloseParen | Kind::CloseBracket),
            }
    }

    /// The span of `spelling`, if the text has it from the token `index` on.
    fn spells(&self, index: usize, spelling: &str) -> Option<Span> {
        let Span { file, start, .. } = self.tokens[index].span;
        let start = start as usize;
        let is_there = self.source.text[start..].starts_with(spelling);
        is_there.then(|| Span::new(file, start..start + spelling.len()))
    }

    fn comment(&self, index: usize) -> Option<Diagnostic> {
        let word = self.word(index);
        let block = self.spells(index, "(*");
        let is_mark = ["//", "--", "#"].iter().any(|mark| word.starts_with(mark));
        let at = block.or_else(|| {
            let starts_line = || self.source.starts_line(self.tokens[index].span);
            (is_mark
                && self.is_undeclared(index)
                && (!self.follows_operand(index) || starts_line()))
            .then(|| self.tokens[index].span)
        });
        let at =
            at.filter(|_| block.is_none() || self.word(index + 1).bytes().all(|c| c == b'*'))?;
        let message = format!("{} does not start a comment", quoted(self.source.slice(at)));
        let error = Diagnostic::error(at, message)
            .advise("a comment runs from `%` to the end of the line, or from `/*` to `*/`");
        Some(
            error.fix(
                block.is_none().then(|| {
                    Fix::new(at, format!("%{}", word.trim_start_matches(['/', '-', '#'])))
                }),
            ),
        )
    }

    /// A statement that starts as only a query, a directive or a definition elsewhere does.
    fn opening(&self) -> Option<Diagnostic> {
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

    fn has(&self, word: &str) -> bool {
        (0..self.tokens.len().min(REACH)).any(|index| self.word(index) == word)
    }

    fn has_elpi_marks(&self) -> bool {
        self.has("{") || self.word(1).starts_with('@')
    }

    /// Elpi's `pred s i:int, o:list A.`
    fn declaration(&self) -> Option<Slip> {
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
            error,
            meant_to_declare: Some(self.tokens[1].span),
        })
    }

    /// Cuts a range of tokens at each separator that is outside brackets.
    fn split(&self, range: Range<usize>, is_separator: impl Fn(&str) -> bool) -> Vec<Range<usize>> {
        let (mut parts, mut start, mut depth) = (Vec::new(), range.start, 0);
        for index in range.clone() {
            depth += self.kind(index).nesting();
            if depth == 0 && is_separator(self.word(index)) {
                parts.push(start..index);
                start = index + 1;
            }
        }
        parts.push(start..range.end);
        parts
    }

    /// An operator whose spelling is several tokens here.
    fn operator(&self, index: usize) -> Option<Diagnostic> {
        const UNEQUAL: &str = "write `not (A = B)`";
        const OPERATORS: &[(&str, &str)] = &[
            (
                r"=\=",
                "evaluate both sides with `is`, and then write `not (A = B)`",
            ),
            (r"\==", UNEQUAL),
            (r"\=", UNEQUAL),
            (r"\+", "write `not (Goal)`"),
            (
                "=:=",
                "evaluate both sides with `is`, and then compare them with `=`",
            ),
            (":=", "`=` unifies, and `is` evaluates"),
            (
                "=..",
                "a term is taken apart only by unification, as in `T = f X Y`",
            ),
            ("||", "alternatives are joined by `;`"),
            (r"/\", "goals are joined by `,`"),
            (r"\/", "alternatives are joined by `;`"),
        ];
        let mut known = OPERATORS.iter();
        let found = known.find_map(|&(spelling, help)| Some((self.spells(index, spelling)?, help)));
        let (at, help) = found.or_else(|| {
            let is_it = self.word(index) == "//" && self.is_undeclared(index);
            let help = "`div` divides ints; a comment starts with `%`";
            is_it.then(|| (self.tokens[index].span, help))
        })?;
        // In `x\+++ x`, the backslash ends a binder and a declared name follows.
        let last = self.tokens[index..]
            .iter()
            .take_while(|token| token.span.start < at.end)
            .last()?;
        if last.span.end > at.end
            && (self.standing)(self.source.slice(last.span)) != Standing::Undeclared
        {
            return None;
        }
        let message = format!("there is no operator {}", quoted(self.source.slice(at)));
        Some(Diagnostic::error(at, message).advise(help))
    }

    fn construct(&self, index: usize) -> Option<Diagnostic> {
        let later =
            |word| (index..self.tokens.len().min(index + REACH)).find(|&at| self.word(at) == word);
        let lacks = |word| later(word).is_some_and(|at| self.is_undeclared(at));
        let (what, help) = match self.word(index) {
            "if" if lacks("then") => (
                "there is no `if … then … else`",
                "write `if Condition Then Else`, from the `control` library, or two clauses",
            ),
            "fun" | "fn" | "lambda"
                if self.is_undeclared(index)
                    && self.is_name(index + 1)
                    && (index + 2..index + 5).any(|at| matches!(self.word(at), "->" | "=>")) =>
            {
                (
                    "this is not how an abstraction is written",
                    r"write `x\ body`",
                )
            }
            "let" if self.is_undeclared(index) && lacks("in") => (
                "there is no `let … in`",
                "name a term with a goal of its own, as in `X = Term, Goal`",
            ),
            "match" | "case" if self.is_undeclared(index) && (lacks("with") || lacks("of")) => (
                "there is no expression for cases",
                "write one clause for each case",
            ),
            _ => {
                return self
                    .binders(index)
                    .or_else(|| self.parenthesised_arguments(index));
            }
        };
        Some(Diagnostic::error(self.tokens[index].span, what).advise(help))
    }

    /// `pi x y\` and `(x y\`, which bind only the last name.
    fn binders(&self, index: usize) -> Option<Diagnostic> {
        let quantifier = match self.word(index) {
            word @ ("pi" | "sigma") => format!("{word} "),
            "(" if self.is_undeclared(index + 1) && self.word(index + 1).len() <= 2 => {
                String::new()
            }
            _ => return None,
        };
        let end = (index + 1..index + REACH).find(|&at| !self.is_name(at))?;
        if end < index + 3 || self.kind(end) != Kind::Backslash {
            return None;
        }
        let binders = (index + 1..end).map(|at| format!(r"{quantifier}{}\", self.word(at)));
        let meant = Vec::from_iter(binders).join(" ");
        let at = self.span(index + usize::from(quantifier.is_empty())..end + 1);
        let error = Diagnostic::error(at, "a backslash binds only one name");
        Some(
            error
                .help(format!("write {}", quoted(&meant)))
                .fix(Fix::new(at, meant)),
        )
    }

    /// Prolog's `r(1, 2)`.
    fn parenthesised_arguments(&self, index: usize) -> Option<Diagnostic> {
        if self.kind(index) != Kind::Constant || self.kind(index + 1) != Kind::OpenParen {
            return None;
        }
        let (arguments, end) = self.arguments(index)?;
        let fits = match (self.standing)(self.word(index)) {
            Standing::Takes(count) => count == arguments.len(),
            Standing::Undeclared => self.touches_next(index),
            Standing::Operator | Standing::Other => false,
        };
        if !fits || arguments.len() < 2 || self.follows_operand(index) {
            return None;
        }
        let (at, meant) = (self.span(index..end), self.juxtaposed(index..end));
        let error = Diagnostic::error(at, "arguments are separated by spaces, and not by commas");
        Some(
            error
                .help(format!("write {}", quoted(&meant)))
                .fix(Fix::new(at, meant)),
        )
    }

    fn touches_next(&self, index: usize) -> bool {
        let next = self.tokens.get(index + 1);
        next.is_some_and(|next| next.span.start == self.tokens[index].span.end)
    }

    /// The parts of the parentheses after the name `index`, and the index after them.
    fn arguments(&self, index: usize) -> Option<(Vec<Range<usize>>, usize)> {
        let mut depth = 0;
        let closer = (index + 1..self.tokens.len().min(index + REACH)).find(|&at| {
            depth += self.kind(at).nesting();
            depth == 0
        })?;
        let parts = self.split(index + 2..closer, |word| word == ",");
        let is_plain = |part: &Range<usize>| {
            let breaks = |word: &str| matches!(word, r"\" | ":-" | "=>" | ";");
            !part.is_empty() && self.split(part.clone(), breaks).len() == 1
        };
        parts.iter().all(is_plain).then_some((parts, closer + 1))
    }

    /// The tokens of `range` with `f(a, g(b))` written as `f a (g b)`.
    fn juxtaposed(&self, range: Range<usize>) -> String {
        let is_call = self.is_name(range.start) && self.kind(range.start + 1) == Kind::OpenParen;
        let call = is_call.then(|| self.arguments(range.start)).flatten();
        let Some((arguments, _)) = call.filter(|&(_, end)| end == range.end) else {
            return self.text(range).to_owned();
        };
        let mut text = self.word(range.start).to_owned();
        for argument in arguments {
            let is_closed = argument.len() == 1
                || self.kind(argument.start).nesting() == 1
                    && self.split(argument.clone(), |_| true).len() == 2;
            text += &match is_closed {
                true => format!(" {}", self.juxtaposed(argument)),
                false => format!(" ({})", self.juxtaposed(argument)),
            };
        }
        text
    }
}

/// The advice for a declaration that does not parse, if it is written as in another language.
pub(super) fn in_declaration(source: &Source, tokens: &[Token]) -> Option<(String, Option<Fix>)> {
    let search = Search {
        source,
        tokens,
        standing: &|_| Standing::Other,
    };
    let (keyword, end) = (search.kind(0), tokens.len() - 1);
    let rewritten = |lead: &str, meant: String| {
        let help = format!("{lead} {}", quoted(&format!("{meant}.")));
        Some((help, Some(Fix::new(search.span(0..end), meant))))
    };
    let names_end = (2..end)
        .step_by(2)
        .find(|&at| search.kind(at) != Kind::Comma)?;
    let is_type = |at| search.kind(at) == Kind::Keyword(Keyword::Type);
    match keyword {
        Kind::Keyword(Keyword::Type) if is_type(names_end) => rewritten(
            "a new type is declared with `kind`:",
            format!("kind {}", search.text(1..end)),
        ),
        Kind::Keyword(Keyword::Kind) if search.is_name(1) && search.is_name(names_end) && !(names_end..end).any(is_type) => rewritten(
            "a constant is declared with `type`:",
            format!("type {}", search.text(1..end)),
        ),
        _ if search.kind(1) == Kind::OpenParen && search.kind(3) == Kind::CloseParen && end > 4 && keyword != Kind::Keyword(Keyword::TypeAbbrev) => rewritten(
            "an operator is declared without parentheses:",
            format!("{} {} {}", search.word(0), search.word(2), search.text(4..end)),
        ),
        _ if matches!(search.word(names_end), ":" | "::") && names_end + 1 < end => rewritten(
            "no colon follows the name:",
            format!("{} {}", search.text(0..names_end), search.text(names_end + 1..end)),
        ),
        Kind::Keyword(Keyword::Type) if search.has("=") => Some((
            "write `kind t type.` and a `type` for each constructor, or name a type with `typeabbrev t T.`".into(),
            None,
        )),
        Kind::Keyword(Keyword::Type) if search.has("*") => Some((
            "there are no tuples; take the arguments one by one, as in `int -> int -> o`".into(),
            None,
        )),
        _ => None,
    }
}
