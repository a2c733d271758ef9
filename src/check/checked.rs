//! A checked program, and the queries and terms that are read against it.

use hashbrown::HashSet;

use super::arena::Arena;
use super::catalogue::Catalogue;
use super::exclusive::Bans;
use super::explain::Reason;
use super::hints::{goal_span, spacing_hint};
use super::infer::{Typed, infer};
use super::link::Renaming;
use super::lower::Lowering;
use super::normalise::normalise;
use super::show::show_declared;
use super::split::Splitter;
use super::vocabulary::{Space, Vocabulary};
use crate::syntax::{
    Diagnostic, Diagnostics, Ending, Kind, Lexer, Location, Log, QUERY_FILE, Source, Sources, Span,
    escape_invalid, lone_statement, term_end, tidy,
};
use crate::typed::{ConstId, Node, Position, Program, Query, TermId, Terms, Unit};

#[derive(Debug)]
pub(crate) struct Checked {
    pub program: Program,
    pub warnings: Diagnostics,
    /// The name of the module, if there is one.
    pub name: Option<String>,
    pub(super) sources: Sources,
    pub(super) catalogue: Catalogue,
    /// What a query may name.
    pub(super) vocabulary: Vocabulary,
    pub(super) renaming: Renaming,
    /// The text of every clause, in order of position.
    pub(super) statements: Vec<Span>,
}

/// A term that a program has read. Its term variables and type variables are all `Var`s.
#[derive(Debug)]
pub(crate) struct ReadTerm {
    pub terms: Terms,
    pub term: TermId,
    pub ty: TermId,
}

impl Checked {
    pub fn query(&self, text: &str) -> Result<Query, Diagnostics> {
        self.with_term(
            query_source(text),
            Ending::FullStop,
            Reason::Query,
            |term, source, log| {
                normalise(term)?;
                let (mut arena, mut clauses) = (Arena::default(), Vec::new());
                let mut lowering = Lowering::new(term, &mut arena, &self.renaming);
                let mut names = Vec::new();
                for index in 0..lowering.term.tree.variables.len() {
                    let name = source.slice(lowering.term.tree.variables[index].first);
                    if name != "_" {
                        names.push((name.into(), lowering.free_variable(index as u32)));
                    }
                }
                let mut splitter = Splitter {
                    lowering,
                    clauses: &mut clauses,
                    source,
                    lexicon: &self.catalogue.lexicon,
                    bans: &Bans::default(),
                    log,
                };
                let main = splitter.query()?;
                let unit = Unit {
                    terms: arena.terms,
                    clauses,
                };
                Ok(Query { unit, main, names })
            },
        )
    }

    /// Reads the term that `bytes` hold before their first full stop.
    pub fn read_term(&self, bytes: &[u8]) -> Result<ReadTerm, Diagnostics> {
        let text = escape_invalid(&bytes[..term_end(bytes).unwrap_or(bytes.len())]);
        let source = Source::new(QUERY_FILE, "input", tidy(text));
        self.with_term(source, Ending::FullStop, Reason::Free, |typed, _, _| {
            normalise(typed)?;
            let (root, ty) = (typed.root, typed.ty);
            let mut arena = Arena::default();
            let mut lowering = Lowering::new(typed, &mut arena, &self.renaming);
            let (term, ty) = (lowering.term(root, 0)?, lowering.ty(ty)?);

            Ok(ReadTerm {
                terms: arena.terms,
                term,
                ty,
            })
        })
    }

    /// The type of a term, which needs no final full stop. An operator may stand alone.
    pub fn type_of(&self, text: &str) -> Result<String, Diagnostics> {
        let name = text
            .trim()
            .trim_end_matches('.')
            .trim_matches(['(', ')', ' ']);
        let entry = self
            .catalogue
            .lexicon
            .constant(&self.vocabulary, name)
            .filter(|entry| entry.fixity.is_some());
        if let Some(entry) = entry {
            let scheme = self
                .catalogue
                .lexicon
                .built_in
                .get(entry.symbol.0 as usize)
                .copied()
                .unwrap_or(entry.scheme);
            if let Some(scheme) = scheme {
                return Ok(show_declared(&self.catalogue, scheme.ty, scheme.variables));
            }
        }
        self.with_term(
            query_source(text),
            Ending::Optional,
            Reason::Free,
            |term, _, _| {
                let [ty] = term.store.show(&self.catalogue.lexicon, [term.ty]);
                Ok(ty)
            },
        )
    }

    fn with_term<T>(
        &self,
        source: Source,
        ending: Ending,
        role: Reason,
        finish: impl FnOnce(&mut Typed, &Source, &mut Log) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostics> {
        let mut log = Log::default();
        let result = (|| {
            let tokens = log.keep(lone_statement(&source, ending))?;
            let mut term = infer(
                (&self.catalogue, &self.vocabulary),
                &source,
                &tokens,
                role,
                &mut log,
            )?;
            let result = finish(&mut term, &source, &mut log);
            log.keep(result)
        })();
        result.ok_or_else(|| log.finish(self.sources.with_query(source)))
    }

    /// The constants that a query may name, sorted.
    pub fn names(&self) -> Vec<&str> {
        let mut names = self.vocabulary.names(Space::Constants);
        names.extend(self.catalogue.lexicon.prelude.names(Space::Constants));
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The constant that `name` means in a query.
    pub fn lookup(&self, name: &str) -> Option<ConstId> {
        let entry = self.catalogue.lexicon.constant(&self.vocabulary, name)?;
        Some(self.renaming.apply(entry.symbol))
    }

    /// The text of each clause for the predicate `name`, or for the hidden ones of that name.
    pub fn clause_sources(&self, name: &str) -> Vec<&str> {
        let program = &self.program;
        let visible = self
            .lookup(name)
            .filter(|_| self.vocabulary.constants.contains_key(name));
        let is_wanted = |head| {
            visible.map_or(*program.constant(head).name == *name, |visible| {
                visible == head
            })
        };
        let clauses = program
            .clauses
            .iter()
            .chain(program.imports.iter().flatten());
        let positions = clauses.map(|id| &program.unit.clauses[id.0 as usize]).filter_map(|clause| {
            matches!(program.unit.terms.spine(clause.head), (Node::Const(head), _) if is_wanted(head)).then_some(clause.at)
        });
        let mut seen = HashSet::new();
        let statements = positions
            .filter_map(|at| self.statement(at))
            .filter(|&statement| seen.insert(statement));
        statements
            .filter_map(|span| Some(self.sources.get(span.file)?.slice(span)))
            .collect()
    }

    fn statement(&self, at: Position) -> Option<Span> {
        let after = self
            .statements
            .partition_point(|span| (span.file, span.start) <= (at.file, at.offset));
        self.statements[..after].last().copied()
    }

    pub fn locate(&self, at: Position) -> Location {
        self.sources.locate(at)
    }

    /// A run-time error in the goal `at`, which is in the program or in the query `query_text`.
    pub fn report(
        &self,
        message: String,
        at: Option<Position>,
        query_text: &str,
        notes: Vec<String>,
    ) -> Diagnostics {
        let sources = self.sources.with_query(query_source(query_text));
        let goal = at.and_then(|at| {
            sources
                .get(at.file)
                .map(|source| (source, goal_span(source, at.offset)))
        });
        let hint = goal.and_then(|(source, span)| {
            let text = source.text.get(span.range())?;
            let mut variables = Lexer::new(0, text).filter(|token| token.kind == Kind::Variable);
            variables.find_map(|variable| spacing_hint(&text[variable.span.range()]))
        });
        let error = Diagnostic::error(goal.map(|(_, span)| span), message).help(hint);
        Diagnostics::one(notes.into_iter().fold(error, Diagnostic::note), sources)
    }
}

fn query_source(text: &str) -> Source {
    Source::new(
        QUERY_FILE,
        "query",
        tidy(text.replace("\r\n", "\n").replace('\r', "\n")),
    )
}
