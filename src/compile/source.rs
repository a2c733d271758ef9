//! The typed clauses that a run compiles from, and what is known of their terms.

use std::sync::Arc;

use super::erasure::Erasure;
use super::prelude::Prelude;
use crate::check::Checked;
use crate::typed::{ClauseId, ConstId, Node, Program, Query, TermId, Terms, Unit};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum UnitId {
    Program,
    Query,
}

/// What code to make.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mode {
    /// Variables have types, and Huet's search follows each unification.
    pub huet: bool,
    pub trace: bool,
    pub profile: bool,
}

/// What one pass over an arena tells about a term.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    pub has_vars: bool,
    /// Its highest loose index.
    pub loose: u32,
}

pub(crate) struct Source {
    pub checked: Arc<Checked>,
    pub query: Query,
    pub mode: Mode,
    pub(super) erasure: Erasure,
    /// The clauses that are always in force, by constant.
    definitions: Vec<Vec<ClauseId>>,
    summaries: [Vec<Summary>; 2],
}

impl Source {
    pub fn new(checked: Arc<Checked>, query: Query, mode: Mode) -> Source {
        let program = &checked.program;
        let mut definitions = vec![Vec::new(); program.constants.len()];
        for &clause in &program.clauses {
            if let Some((constant, _)) = head_of(&program.unit, clause) {
                definitions[constant.0 as usize].push(clause);
            }
        }
        let erasure = match mode.huet || mode.trace {
            true => Erasure::keeping_all(),
            false => Erasure::new(program, &query.unit),
        };
        let summaries = [&program.unit, &query.unit].map(|unit| summarise(&unit.terms));
        Source {
            checked,
            query,
            mode,
            erasure,
            definitions,
            summaries,
        }
    }

    pub fn program(&self) -> &Program {
        &self.checked.program
    }

    pub(super) fn definition(&self, constant: ConstId) -> &[ClauseId] {
        &self.definitions[constant.0 as usize]
    }

    pub(super) fn view(&self, id: UnitId) -> View<'_> {
        let unit = match id {
            UnitId::Program => &self.program().unit,
            UnitId::Query => &self.query.unit,
        };
        View {
            id: Some(id),
            unit,
            summaries: &self.summaries[id as usize],
        }
    }
}

/// One unit, with the summaries of its terms.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    /// `None` for the definition of a built-in.
    pub id: Option<UnitId>,
    pub unit: &'a Unit,
    summaries: &'a [Summary],
}

impl<'a> View<'a> {
    pub fn of_prelude(prelude: &'a Prelude) -> View<'a> {
        View {
            id: None,
            unit: &prelude.unit,
            summaries: &prelude.summaries,
        }
    }

    pub fn node(self, term: TermId) -> Node {
        self.unit.terms.node(term)
    }

    pub fn spine(self, term: TermId) -> (Node, &'a [TermId]) {
        self.unit.terms.spine(term)
    }

    pub fn summary(self, term: TermId) -> Summary {
        self.summaries[term.0 as usize]
    }
}

/// The constant that heads a clause, and its number of arguments.
pub(super) fn head_of(unit: &Unit, clause: ClauseId) -> Option<(ConstId, usize)> {
    match unit.terms.spine(unit.clauses[clause.0 as usize].head) {
        (Node::Const(constant), args) => Some((constant, args.len())),
        _ => None,
    }
}

pub(super) fn summarise(terms: &Terms) -> Vec<Summary> {
    let mut summaries: Vec<Summary> = Vec::with_capacity(terms.len());
    for term in (0..terms.len() as u32).map(TermId) {
        let of = |part: TermId| summaries[part.0 as usize];
        summaries.push(match terms.node(term) {
            Node::Var(_) => Summary {
                has_vars: true,
                loose: 0,
            },
            Node::Bound(loose) => Summary {
                has_vars: false,
                loose,
            },
            Node::Lam(body) => Summary {
                loose: of(body).loose.saturating_sub(1),
                ..of(body)
            },
            Node::App(head, args) => terms.list(args).iter().fold(of(head), |all, &arg| Summary {
                has_vars: all.has_vars || of(arg).has_vars,
                loose: all.loose.max(of(arg).loose),
            }),
            _ => Summary::default(),
        });
    }
    summaries
}
