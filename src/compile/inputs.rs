//! The typed clauses that a run compiles from, and what is known of their terms.

use std::sync::{Arc, OnceLock};

use super::erasure::{Erasure, ProgramTypes};
use super::prelude::Prelude;
use super::reach::CallGraph;
use crate::check::Checked;
use crate::typed::{
    Clause, ClauseId, ConstId, Node, Program, Query, TermId, Terms, Unit, VarId, Visibility,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum UnitId {
    Program,
    Query,
}

/// What code to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mode {
    /// Leaves to run time all that textbook mode counts (see `reduce/textbook`).
    pub textbook: bool,
    /// Variables have types, and Huet's search follows each unification.
    pub huet: bool,
    /// Reports each call and clause, for a trace, an explanation or the stepper.
    pub trace: bool,
    pub profile: bool,
}

/// What one pass over an arena tells about a term.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    /// Whether it has a variable or a redex, and so must be built on the heap.
    pub has_vars: bool,
    /// Its highest loose index.
    pub loose: u32,
}

/// What is worked out once for each load, and shared by all its queries.
pub(crate) struct Analysis {
    pub checked: Arc<Checked>,
    types: ProgramTypes,
    /// The clauses that are always in force, by constant.
    definitions: Vec<Vec<ClauseId>>,
    summaries: Vec<Summary>,
    hides_constants: bool,
    /// Made when a tabled predicate is first called under an assumption, as is that of the query.
    call_graph: OnceLock<CallGraph>,
}

impl Analysis {
    pub fn new(checked: Arc<Checked>) -> Analysis {
        let program = &checked.program;
        let mut definitions = vec![Vec::new(); program.constants.len()];
        for &clause in &program.clauses {
            if let Some((constant, _)) = head_of(&program.unit, clause) {
                definitions[constant.0 as usize].push(clause);
            }
        }
        let mut constants = program.constants.iter();
        Analysis {
            types: ProgramTypes::new(program),
            definitions,
            summaries: summarise(&program.unit.terms),
            hides_constants: constants.any(|constant| constant.visibility != Visibility::Exported),
            call_graph: OnceLock::new(),
            checked,
        }
    }
}

/// All that the code for one query is made from.
pub(crate) struct Inputs {
    analysis: Arc<Analysis>,
    pub query: Arc<Query>,
    pub mode: Mode,
    erasure: Erasure,
    query_summaries: Vec<Summary>,
    query_call_graph: OnceLock<CallGraph>,
}

impl Inputs {
    pub fn new(analysis: Arc<Analysis>, query: Arc<Query>, mode: Mode) -> Inputs {
        let erasure = match mode.huet || mode.trace {
            true => Erasure::KeepingAll,
            false => analysis.types.with_query(&analysis.checked.program, &query),
        };
        Inputs {
            query_summaries: summarise(&query.unit.terms),
            query_call_graph: OnceLock::new(),
            analysis,
            query,
            mode,
            erasure,
        }
    }

    /// Whether the program's code is the same for both.
    pub fn shares_code_with(&self, other: &Inputs) -> bool {
        Arc::ptr_eq(&self.analysis, &other.analysis)
            && self.mode == other.mode
            && self.erasure == other.erasure
    }

    pub fn checked(&self) -> &Checked {
        &self.analysis.checked
    }

    pub fn program(&self) -> &Program {
        &self.checked().program
    }

    /// The name that the source gives to a variable of a clause.
    pub fn variable_name(&self, unit: &Unit, clause: &Clause, var: VarId) -> Option<&str> {
        let text = self.checked().text_of(clause.at.file);
        let bytes = unit.terms.variable_name(clause.var_types, var)?;
        let name = text.unwrap_or(&self.query.text).get(bytes)?;
        Some(name.trim_matches(['(', ')', ' '])).filter(|&name| name != "_")
    }

    pub(super) fn hides_constants(&self) -> bool {
        self.analysis.hides_constants
    }

    /// Whether a call passes the argument at `position`, which it may leave out if that is a type.
    pub(super) fn keeps(&self, constant: ConstId, position: usize) -> bool {
        self.analysis
            .types
            .keeps(self.program(), &self.erasure, constant, position)
    }

    pub(super) fn call_graphs(&self) -> [&CallGraph; 2] {
        [
            self.analysis
                .call_graph
                .get_or_init(|| CallGraph::of(&self.program().unit)),
            self.query_call_graph
                .get_or_init(|| CallGraph::of(&self.query.unit)),
        ]
    }

    pub fn definition(&self, constant: ConstId) -> &[ClauseId] {
        &self.analysis.definitions[constant.0 as usize]
    }

    /// The form of a clause that this mode runs.
    pub(super) fn form_of(&self, unit: &Unit, clause: ClauseId) -> ClauseId {
        let twin = unit.as_written.get(&clause).filter(|_| self.mode.textbook);
        twin.copied().unwrap_or(clause)
    }

    pub(super) fn view(&self, id: UnitId) -> UnitView<'_> {
        let (unit, summaries) = match id {
            UnitId::Program => (&self.program().unit, &self.analysis.summaries),
            UnitId::Query => (&self.query.unit, &self.query_summaries),
        };
        UnitView {
            id: Some(id),
            unit,
            summaries,
        }
    }
}

/// One unit, with the summaries of its terms.
#[derive(Clone, Copy)]
pub(super) struct UnitView<'a> {
    /// `None` for the definition of a built-in.
    pub id: Option<UnitId>,
    pub unit: &'a Unit,
    summaries: &'a [Summary],
}

impl<'a> UnitView<'a> {
    pub fn of_prelude(prelude: &'a Prelude) -> UnitView<'a> {
        UnitView {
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
            Node::App(head, args) => {
                let mut function = of(head);
                function.has_vars |= matches!(terms.node(head), Node::Lam(_));
                terms.list(args).iter().fold(function, |all, &arg| Summary {
                    has_vars: all.has_vars || of(arg).has_vars,
                    loose: all.loose.max(of(arg).loose),
                })
            }
            _ => Summary::default(),
        });
    }
    summaries
}
