//! From the tokens of a clause, query or term to a well-typed tree.

use super::allowance::Allowance;
use super::catalogue::Catalogue;
use super::explain::Reason;
use super::resolve::Context;
use super::rules::{Agenda, Inference};
use super::store::{Store, Ty};
use super::template::{Arrows, Spine};
use super::undeclared::Undeclared;
use super::vocabulary::{ConstantEntry, Space, Vocabulary};
use crate::syntax::{Diagnostic, ExprId, Log, Source, Standing, TermReader, Token, Tree, slips};
use crate::typed::{ConstId, Fixity};

/// A well-typed term.
pub(super) struct Typed<'a> {
    pub tree: Box<Tree>,
    pub root: ExprId,
    pub ty: Ty,
    pub store: Store<'a>,
    /// By node. Only the entries of constants mean anything.
    pub occurrences: Vec<Occurrence>,
    pub variable_types: Ty,
    pub binder_types: Vec<Ty>,
}

/// A use of a constant.
#[derive(Clone, Copy)]
pub(super) struct Occurrence {
    /// The number of its spelling in the [`TermReader`].
    pub word: u32,
    pub symbol: ConstId,
    /// The instance of its first type variable. The others follow.
    pub instances: Ty,
    pub carried: u32,
}

/// Parses and types one clause, and wastes no work on saying why that fails.
pub(super) fn infer<'a>(
    known: (&'a Catalogue, &'a Vocabulary),
    source: &'a Source,
    tokens: &[Token],
) -> Option<Typed<'a>> {
    let mut typist = Typist::new(known, source);
    let context = typist.context;
    typist
        .parse(tokens, &|name| context.constant(name)?.fixity())
        .ok()?;
    let is_typed =
        typist.knows_all_constants() && Inference::run(&mut typist, Reason::Clause, None);
    is_typed.then_some(typist.term)
}

/// Types the statements of one text in turn. It looks each name up once, and reuses its arrays.
pub(super) struct Typist<'a> {
    pub(super) catalogue: &'a Catalogue,
    pub(super) context: Context<'a>,
    pub(super) reader: TermReader<'a>,
    /// What each word of the reader means as a constant.
    pub(super) entries: Vec<Option<&'a ConstantEntry>>,
    /// The type of each word that has one.
    pub(super) spines: Vec<Option<Spine>>,
    pub(super) arrows: Arrows,
    pub(super) term: Typed<'a>,
    pub(super) agenda: Agenda,
    undeclared: Undeclared<'a>,
    /// A statement that starts before this offset is part of a mistaken comment.
    prose_end: u32,
}

impl<'a> Typist<'a> {
    pub fn new(
        (catalogue, vocabulary): (&'a Catalogue, &'a Vocabulary),
        source: &'a Source,
    ) -> Typist<'a> {
        Typist {
            catalogue,
            context: Context {
                source,
                lexicon: &catalogue.lexicon,
                vocabulary,
            },
            reader: TermReader::new(source),
            entries: Vec::new(),
            spines: Vec::new(),
            arrows: Arrows::default(),
            term: Typed {
                tree: Box::default(),
                root: ExprId(0),
                ty: Ty::O,
                store: Store::new(&catalogue.types),
                occurrences: Vec::new(),
                variable_types: Ty::O,
                binder_types: Vec::new(),
            },
            agenda: Agenda::default(),
            undeclared: Undeclared::default(),
            prose_end: 0,
        }
    }

    /// Types a statement that stands alone.
    pub fn only(
        mut self,
        tokens: &[Token],
        role: Reason,
        allowance: Allowance,
        log: &mut Log,
    ) -> Option<Typed<'a>> {
        self.term.store.allowance = allowance;
        let is_typed = self.next(tokens, role, log).is_some();
        self.report_undeclared(log);
        is_typed.then_some(self.term)
    }

    /// Types a statement. If that fails, the reasons have been logged, or are kept for
    /// [`Typist::report_undeclared`].
    pub fn next(
        &mut self,
        tokens: &[Token],
        role: Reason,
        log: &mut Log,
    ) -> Option<&mut Typed<'a>> {
        if tokens[0].span.start < self.prose_end {
            return None;
        }
        let (context, errors_before) = (self.context, log.error_count());
        let parsed = self.parse(tokens, &|name| context.constant(name)?.fixity());
        let is_parsed = log.keep(parsed).is_some();
        // An unknown name may be meant as an operator, so the types around it are not worth checking.
        let is_known = is_parsed && self.knows_all_constants();
        self.term.store.clear();
        if is_known && Inference::run(self, role, Some(log)) {
            return Some(&mut self.term);
        }
        let standing = |name: &str| self.standing(name);
        if let Some(slip) = slips::find(context.source, tokens, &standing) {
            self.prose_end = slip.prose_end;
            log.retract_errors(errors_before);
            log.add(slip.error);
            if let Some(name) = slip.meant_to_declare {
                log.is_first_complaint(Space::Constants.noun(), name, context.source);
            }
        } else if is_parsed && !is_known && !context.vocabulary.is_partial {
            let constants = self.term.tree.constants().iter();
            let unknown = constants.filter(|&&(_, word)| self.entries[word as usize].is_none());
            let uses = unknown.map(|&(id, _)| self.term.tree.span(id));
            self.undeclared.note(context.source, tokens, uses);
        }
        None
    }

    /// Logs one error for each name that the statements so far have used without a declaration.
    pub fn report_undeclared(&mut self, log: &mut Log) {
        std::mem::take(&mut self.undeclared).report(self.catalogue, self.context, log);
    }

    /// Makes the tree of a statement, and looks up its constants.
    pub(super) fn parse(
        &mut self,
        tokens: &[Token],
        fixity: &dyn Fn(&str) -> Option<Fixity>,
    ) -> Result<(), Diagnostic> {
        let term = &mut self.term;
        term.root = self.reader.read(tokens, fixity, &mut term.tree)?;
        while let Some(name) = self.reader.spelling(self.entries.len() as u32) {
            let is_variable = name.starts_with(|c: char| c.is_ascii_uppercase() || c == '_');
            let entry = (!is_variable)
                .then(|| self.context.constant(name))
                .flatten();
            let scheme = entry.and_then(|entry| entry.scheme);
            self.entries.push(entry);
            self.spines
                .push(scheme.map(|scheme| self.arrows.add(&self.catalogue.types, scheme.ty)));
        }
        let unset = Occurrence {
            word: 0,
            symbol: ConstId(0),
            instances: Ty::O,
            carried: 0,
        };
        if term.occurrences.len() < term.tree.len() {
            term.occurrences.resize(term.tree.len(), unset);
        }
        for &(id, word) in term.tree.constants() {
            term.occurrences[id.0 as usize].word = word;
        }
        Ok(())
    }

    fn knows_all_constants(&self) -> bool {
        let has_type = |word| self.spines[word as usize].is_some();
        self.term
            .tree
            .constants()
            .iter()
            .all(|&(_, word)| has_type(word))
    }

    fn standing(&self, name: &str) -> Standing {
        let Some(entry) = self.context.constant(name) else {
            return Standing::Undeclared;
        };
        let types = &self.catalogue.types;
        match entry.scheme {
            _ if entry.fixity.is_some() => Standing::Operator,
            Some(scheme) if !types.takes_a_goal_first(scheme.ty) => {
                Standing::Takes(types.target(scheme.ty).0)
            }
            _ => Standing::Other,
        }
    }
}
