//! A checked program, and the queries and terms that are read against it.

use hashbrown::{HashMap, HashSet};

use super::allowance::{self, Allowance};
use super::arena::Arena;
use super::catalogue::Catalogue;
use super::exclusive::Bans;
use super::explain::Reason;
use super::hints::{goal_span, spacing_hint};
use super::infer::{Typed, Typist};
use super::link::Renaming;
use super::lower::{Buffers, Lowering};
use super::normalise::{Usage, normalise, normalise_formula};
use super::show::show_declared;
use super::split::Splitter;
use super::vocabulary::{Space, Vocabulary};
use crate::ledger::{Charge, Ledger, Refused};
use crate::stack;
use crate::syntax::{
    Diagnostic, Diagnostics, Ending, Kind, Lexer, Location, Log, QUERY_FILE, Source, Sources, Span,
    escape_invalid, lone_statement, statement_at, term_end, tidy,
};
use crate::typed::{
    Clause, ClauseId, ConstId, Node, Position, Program, Query, TermId, Terms, Unit, VarId,
};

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
    /// Where the clauses of each file start, in order.
    pub(super) clause_starts: HashMap<u32, Vec<u32>>,
}

/// A term that a program has read. Its term variables and type variables are all `Var`s.
#[derive(Debug)]
pub(crate) struct ReadTerm {
    pub terms: Terms,
    pub term: TermId,
    pub ty: TermId,
    /// Pays for the terms, and for one copy of them.
    _charge: Charge,
}

/// Why a term was not read.
#[derive(Debug)]
pub(crate) enum Unread {
    /// The text does not parse or is not well typed.
    Faulty(Diagnostics),
    /// The ledger or the system refused the memory.
    Refused,
}

impl From<Refused> for Unread {
    fn from(_: Refused) -> Unread {
        Unread::Refused
    }
}

type NamedVariables = Vec<(Box<str>, VarId)>;

impl Checked {
    pub fn query(&self, text: &str) -> Result<Query, Diagnostics> {
        self.with_term(
            query_source(text),
            Ending::FullStop,
            Reason::Query,
            Allowance::unlimited(),
            |term, source, log| {
                let written = normalise_formula(term, Usage::Goal)?;
                let (mut arena, mut unit) = (Arena::default(), Unit::default());
                let mut split = |term: &mut Typed, log: &mut Log| {
                    self.split_query(term, source, log, &mut arena, &mut unit.clauses)
                };
                let (main, names) = split(term, log)?;
                if let Some(root) = written {
                    term.root = root;
                    let (twin, _) = split(term, &mut Log::default())?;
                    unit.as_written.insert(main, twin);
                }
                unit.terms = arena.terms;
                let text = source.text.as_str().into();
                Ok(Query {
                    unit,
                    main,
                    names,
                    text,
                    parameters: None,
                })
            },
        )
    }

    /// Stores a query as a clause, and gives its named variables, which are numbered first.
    fn split_query(
        &self,
        term: &mut Typed,
        source: &Source,
        log: &mut Log,
        arena: &mut Arena,
        clauses: &mut Vec<Clause>,
    ) -> Result<(ClauseId, NamedVariables), Diagnostic> {
        let mut work = Buffers::default();
        let mut lowering = Lowering::new(term, arena, &self.renaming, &mut work);
        let mut names = Vec::new();
        for index in 0..lowering.term.tree.variables.len() {
            let name = source.slice(lowering.term.tree.variables[index].first);
            if name != "_" {
                names.push((name.into(), lowering.free_variable(index as u32)));
            }
        }
        let mut splitter = Splitter {
            lowering,
            clauses,
            source,
            lexicon: &self.catalogue.lexicon,
            bans: &Bans::default(),
            log,
        };
        Ok((splitter.query()?, names))
    }

    /// Reads the term that `bytes` hold before their first full stop. All the memory that this
    /// takes is on `ledger`.
    pub fn read_term(&self, bytes: &[u8], ledger: &Ledger) -> Result<ReadTerm, Unread> {
        let mut allowance = Allowance::on(ledger);
        let source = input_source(bytes, &mut allowance)?;
        let tokens = Lexer::new(source.file, &source.text).count();
        allowance.pay(tokens, allowance::TOKEN)?;
        let lower = |typed: &mut Typed, _: &Source, _: &mut Log| {
            normalise(typed)?;
            let (root, ty) = (typed.root, typed.ty);
            let (mut arena, mut work) = (Arena::default(), Buffers::default());
            let mut lowering = Lowering::new(typed, &mut arena, &self.renaming, &mut work);
            let (term, ty) = (lowering.term(root, 0)?, lowering.ty(ty)?);
            Ok((arena.terms, term, ty))
        };
        let read = stack::charged_to(ledger, || {
            self.with_term(source, Ending::FullStop, Reason::Free, allowance, lower)
        });
        // Whichever stage was refused has given up with an error of its own.
        let (terms, term, ty) = read.map_err(|errors| match ledger.has_refused() {
            true => Unread::Refused,
            false => Unread::Faulty(errors),
        })?;
        let mut charge = Charge::new(ledger);
        charge.set(4 * terms.size())?;
        Ok(ReadTerm {
            terms,
            term,
            ty,
            _charge: charge,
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
            Allowance::unlimited(),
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
        allowance: Allowance,
        finish: impl FnOnce(&mut Typed, &Source, &mut Log) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostics> {
        let mut log = Log::default();
        let result = (|| {
            let tokens = log.keep(lone_statement(&source, ending))?;
            let typist = Typist::new((&self.catalogue, &self.vocabulary), &source);
            let mut term = typist.only(&tokens, role, allowance, &mut log)?;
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
        let (starts, mut tokens) = (self.clause_starts.get(&at.file)?, Vec::new());
        let start = starts[..starts.partition_point(|&start| start <= at.offset)].last()?;
        statement_at(self.sources.get(at.file)?, *start, &mut tokens);
        Some(tokens.first()?.span.to(tokens.last()?.span))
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

/// The text of `bytes` up to their first full stop.
fn input_source(bytes: &[u8], allowance: &mut Allowance) -> Result<Source, Refused> {
    let invalid =
        |bytes: &[u8]| -> usize { bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum() };
    // The end is sought in a copy if some bytes are not UTF-8, and each of those becomes an escape.
    allowance.pay(bytes.len(), usize::from(invalid(bytes) != 0))?;
    let bytes = &bytes[..term_end(bytes).unwrap_or(bytes.len())];
    allowance.pay(bytes.len() + 3 * invalid(bytes), allowance::TEXT_BYTE)?;
    Ok(Source::new(
        QUERY_FILE,
        "input",
        tidy(escape_invalid(bytes)),
    ))
}

fn query_source(text: &str) -> Source {
    Source::new(
        QUERY_FILE,
        "query",
        tidy(text.replace("\r\n", "\n").replace('\r', "\n")),
    )
}
