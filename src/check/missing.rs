//! The error for a name that is not in scope, with the most useful advice that applies.

use super::foreign::foreign;
use super::hints::{Advice, after_number, closest, runs, spacing_advice};
use super::library;
use super::resolve::Context;
use super::search::kind_of;
use super::vocabulary::Space;
use crate::syntax::{
    Diagnostic, FileKind, Fix, Kind, Lexer, Log, Source, Span, parse_file, quoted,
};
use crate::typed::Fixity;

/// A name that is not in scope, and what its uses say about it.
pub(super) struct Missing {
    pub space: Space,
    /// Its first use.
    pub at: Span,
    pub uses: usize,
    /// The type or kind that its uses imply.
    pub ty: Option<String>,
    pub fixity: Option<Fixity>,
    /// It has a clause, so its author does not expect it to exist already.
    pub is_defined: bool,
}

/// Logs the error for a missing name, unless it has had one.
pub(super) fn undeclared(context: Context, missing: &Missing, log: &mut Log) {
    if !log.is_full() && log.is_first_complaint(missing.space.noun(), missing.at, context.source) {
        log.add(missing.error(context));
    }
}

impl Missing {
    pub fn new(space: Space, at: Span) -> Missing {
        Missing {
            space,
            at,
            uses: 1,
            ty: None,
            fixity: None,
            is_defined: false,
        }
    }

    pub fn error(&self, context: Context) -> Diagnostic {
        let (name, noun) = (quoted(context.source.slice(self.at)), self.space.noun());
        self.hidden(context).unwrap_or_else(|| {
            let mut error =
                Diagnostic::error(self.at, format!("the {noun} {name} is not declared"));
            if self.uses > 1 {
                error = error.label(format!("the first of {} uses", self.uses));
            }
            self.advice(context).given_with(error)
        })
    }

    /// The error if another module has the name and does not export it.
    fn hidden(&self, context: Context) -> Option<Diagnostic> {
        let Missing { space, at, .. } = *self;
        let name = context.source.slice(at);
        let modules = context.lexicon.modules.iter().rev();
        let mut hidings =
            modules.filter(|module| module.exported.declaration(space, name).is_none());
        let (signature, declared) = hidings.find_map(|module| {
            let declared = module.vocabulary.declaration(space, name)??;
            (declared.file != at.file).then_some((&module.signature, declared))
        })?;
        let advice = match kind_of(signature.as_ref()) == Some(FileKind::Signature) {
            true => format!("to export it, declare it in {signature}"),
            false => "to export it, remove its `local` declaration".to_owned(),
        };
        let message = format!("the {} {} is hidden", space.noun(), quoted(name));
        let error = Diagnostic::error(at, message).label(format!("{signature} does not export it"));
        Some(error.related(declared, "it is declared here").help(advice))
    }

    /// What is plainly meant, or else the best guess and the declaration that the uses imply.
    fn advice(&self, context: Context) -> Advice {
        if let Some(advice) = self.plain_meaning(context).filter(|_| !self.is_defined) {
            return advice;
        }
        let declare = self.declaration(context.source);
        match self.guess(context) {
            Some(Advice { text, fix }) if text.ends_with('?') => {
                Advice::new(format!("{text} If not, {}", declare.text), fix)
            }
            Some(Advice { text, fix }) => Advice::new(format!("{text}. Or {}", declare.text), fix),
            None => declare,
        }
    }

    fn plain_meaning(&self, context: Context) -> Option<Advice> {
        let Missing { space, at, .. } = *self;
        let name = context.source.slice(at);
        if space == Space::Kinds && abbreviates(context.source, name) {
            let text = "an abbreviation may use only the abbreviations before it";
            return Some(Advice::new(text, None));
        }
        let is_operand = |word: &str| {
            !word.starts_with(|c: char| c.is_ascii_lowercase()) || is_known(context, space, word)
        };
        let is_plain =
            || runs(name).all(is_operand) || space == Space::Kinds && name.contains("->");
        let glued = || spacing_advice(name, at).filter(|_| is_plain());
        let touching = after_number(context.source, at).map(|text| Advice::new(text, None));
        touching.or_else(|| foreign(space, name, at)).or_else(glued)
    }

    fn guess(&self, context: Context) -> Option<Advice> {
        let Missing { space, at, .. } = *self;
        let name = context.source.slice(at);
        let other = match space {
            Space::Kinds => Space::Constants,
            Space::Constants => Space::Kinds,
        };
        let other_space = || {
            let text = format!(
                "{} is a {}, not a {}",
                quoted(name),
                other.noun(),
                space.noun()
            );
            is_known(context, other, name).then(|| Advice::new(text, None))
        };
        let in_library = || {
            let module = library_module(space, name).filter(|_| !self.is_defined)?;
            let text =
                format!("it is in the standard library: add `accumulate {module}.` to a module");
            Some(Advice::new(text, bring_in(context.source, module)))
        };
        let misspelt = || {
            let own = context.vocabulary.names(space).into_iter();
            let meant = closest(name, own.chain(context.lexicon.prelude.names(space)))?;
            Some(Advice::new(
                format!("did you mean {}?", quoted(meant)),
                Fix::new(at, meant),
            ))
        };
        // Hyphens between words, as in `count-down`, are the usual way to write a long name.
        let is_hyphenated = name.split('-').all(|word| {
            word.len() > 1
                && word.starts_with(|c: char| c.is_ascii_lowercase())
                && runs(word).count() == 1
        });
        let glued = || spacing_advice(name, at).filter(|_| !is_hyphenated && !self.is_defined);
        other_space()
            .or_else(in_library)
            .or_else(misspelt)
            .or_else(glued)
    }

    fn declaration(&self, source: &Source) -> Advice {
        /// A longer declaration would not be read.
        const WIDEST: usize = 200;
        let name = source.slice(self.at);
        let (keyword, ty) = match self.space {
            Space::Kinds => ("kind", self.ty.as_deref().or(Some("type"))),
            Space::Constants => ("type", self.ty.as_deref()),
        };
        let Some(ty) = ty.filter(|ty| name.len() + ty.len() <= WIDEST) else {
            let start = quoted(&format!("{keyword} {name}"));
            return Advice::new(format!("declare it with {start} and its type"), None);
        };
        // `type tom A.` would do, but is hardly what is meant.
        if ty == "A" {
            let text = format!(
                "declare it with a type, as in `kind thing type.` and `type {name} thing.`"
            );
            return Advice::new(text, None);
        }
        let mut lines = vec![format!("{keyword} {name} {ty}.")];
        lines.extend(
            self.fixity
                .map(|fixity| format!("{} {name} {}.", fixity.form.keyword(), fixity.precedence)),
        );
        let place = if source.is_file() { "" } else { " in a module" };
        let text = format!("declare it{place} with `{}`", lines.join("` and `"));
        let start = statement_start(source, self.at).filter(|_| source.is_file());
        Advice::new(text, start.map(|at| Fix::new(at, lines.join("\n") + "\n")))
    }
}

fn is_known(context: Context, space: Space, name: &str) -> bool {
    let mut vocabularies = [context.vocabulary, &context.lexicon.prelude].into_iter();
    vocabularies.any(|vocabulary| vocabulary.declaration(space, name).is_some())
}

/// The empty span at the start of the statement that holds `at`.
fn statement_start(source: &Source, at: Span) -> Option<Span> {
    let tokens = Lexer::new(source.file, &source.text).take_while(|token| token.span <= at);
    let start = tokens.fold(None, |start, token| match token.kind {
        Kind::FullStop => None,
        _ => start.or(Some(token.span.start as usize)),
    })?;
    Some(Span::new(source.file, start..start))
}

/// The edit that adds a preamble line for `module`, below the header.
fn bring_in(source: &Source, module: &str) -> Option<Fix> {
    let mut tokens = Lexer::new(source.file, &source.text);
    let keyword = match source.slice(tokens.next()?.span) {
        "module" => "accumulate",
        "sig" => "accum_sig",
        _ => return None,
    };
    let full_stop = tokens.nth(1).filter(|token| token.kind == Kind::FullStop)?;
    let end = full_stop.span.end as usize;
    let line = format!("\n{keyword} {module}.");
    Some(Fix::new(Span::new(source.file, end..end), line))
}

fn abbreviates(source: &Source, name: &str) -> bool {
    let words = Lexer::new(source.file, &source.text).map(|token| source.slice(token.span));
    let mut previous = "";
    words
        .filter(|&word| word != "(")
        .any(|word| std::mem::replace(&mut previous, word) == "typeabbrev" && word == name)
}

fn library_module(space: Space, name: &str) -> Option<&'static str> {
    let mut signatures = library::FILES
        .iter()
        .filter_map(|(file, text)| Some((file.strip_suffix(".sig")?, text)));
    let found = signatures.find(|(module, text)| {
        let source = Source::new(0, "", text.to_string());
        let file = parse_file(&source, FileKind::Signature, module, &mut Log::default());
        let in_space = file
            .declarations
            .iter()
            .filter(|one| one.meaning.ty().is_some() == (space == Space::Constants));
        in_space
            .flat_map(|declaration| &declaration.names)
            .any(|&declared| source.slice(declared) == name)
    });
    found.map(|(module, _)| module)
}
