//! Names for what has none of its own: variables, binders and `pi` constants.

use std::sync::OnceLock;

use hashbrown::HashMap;

use crate::typed::{ConstId, Node, Program, Snapshot, TermId, Terms, VarId, Visibility};

/// A constant that an answer shows by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Local {
    Hidden(ConstId),
    /// That of the `pi` of this level.
    Fresh(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    Answer,
    /// As `printterm` writes.
    Written,
    /// Hidden and `pi` constants have names.
    Trace,
}

#[derive(Clone, Debug)]
pub(crate) struct Names {
    pub(super) style: Style,
    /// By variable. Type variables are never printed, and may have an empty name.
    variables: Vec<Box<str>>,
    binders: Series,
    /// An answer numbers these once for all its lines. Any other term numbers its own.
    locals: HashMap<Local, usize>,
    /// The `pi` constants that are named after their binders, by level.
    constants: HashMap<u32, Box<str>>,
    fresh_prefix: OnceLock<String>,
}

impl Names {
    /// Names for an answer, whose first roots are the values of the `query` variables.
    pub fn for_answer(program: &Program, answer: &Snapshot, query: &[Box<str>]) -> Names {
        let (values, pairs) = answer.roots.split_at(query.len());
        let mut variables = vec![Box::<str>::default(); answer.serials.len()];
        for (name, &value) in query.iter().zip(values) {
            if let Node::Var(var) = answer.terms.node(value) {
                variables[var.0 as usize] = name.clone();
            }
        }
        let mut locals = HashMap::new();
        if !pairs.is_empty() || variables.iter().any(|name| name.is_empty()) {
            let (series, mut count) = (Series::skipping("_T", query), 0);
            let printed = values.iter().rev().chain(pairs).copied();
            visit_atoms(program, &answer.terms, printed, |atom| {
                let local = match atom {
                    Node::Var(var) if variables[var.0 as usize].is_empty() => {
                        count += 1;
                        return variables[var.0 as usize] =
                            format!("_T{}", series.nth(count)).into();
                    }
                    Node::Const(id) if program.constant(id).visibility != Visibility::Exported => {
                        Local::Hidden(id)
                    }
                    Node::Fresh(level) => Local::Fresh(level),
                    _ => return,
                };
                let next = locals.len();
                locals.entry(local).or_insert(next);
            });
        }
        Names {
            locals,
            ..Names::new(Style::Answer, variables, Series::skipping("W", query))
        }
    }

    /// Names for `printterm`, which keep a variable's number from one call to the next.
    pub fn for_writing(call: &Snapshot) -> Names {
        Names::by_serial(Style::Written, call)
    }

    /// Names for traces and messages.
    pub fn for_trace(goal: &Snapshot) -> Names {
        Names::by_serial(Style::Trace, goal)
    }

    /// The same, with these names for the variables.
    pub fn given(variables: Vec<Box<str>>) -> Names {
        Names::new(Style::Trace, variables, Series::default())
    }

    /// Names the `pi` constants of these levels.
    pub fn with_constants(mut self, constants: impl Iterator<Item = (u32, Box<str>)>) -> Names {
        self.constants.extend(constants);
        self
    }

    pub(super) fn constant(&self, level: u32) -> Option<&str> {
        self.constants.get(&level).map(|name| &**name)
    }

    fn by_serial(style: Style, snapshot: &Snapshot) -> Names {
        let name = |serial| format!("_{serial}").into();
        let variables = snapshot.serials.iter().map(name).collect();
        Names::new(style, variables, Series::default())
    }

    fn new(style: Style, variables: Vec<Box<str>>, binders: Series) -> Names {
        Names {
            style,
            variables,
            binders,
            locals: HashMap::new(),
            constants: HashMap::new(),
            fresh_prefix: OnceLock::new(),
        }
    }

    pub fn variable(&self, var: VarId) -> &str {
        &self.variables[var.0 as usize]
    }

    pub(super) fn local(&self, local: Local) -> Option<usize> {
        self.locals.get(&local).copied()
    }

    /// The number of the binder at this depth, counted from 1.
    pub(super) fn binder(&self, depth: u32) -> u32 {
        self.binders.nth(depth)
    }

    /// A prefix that, followed by a number, is the name of no constant of the program.
    pub(super) fn fresh_prefix(&self, program: &Program) -> &str {
        self.fresh_prefix.get_or_init(|| {
            let mut prefix = String::from("c");
            let names = program.constants.iter().map(|constant| &constant.name);
            while names.clone().any(|name| number_in(name, &prefix).is_some()) {
                prefix.push('\'');
            }
            prefix
        })
    }
}

/// The numbers from 1, without those that would give the name of a query variable.
#[derive(Clone, Debug, Default)]
struct Series {
    /// In increasing order.
    taken: Vec<u32>,
}

impl Series {
    fn skipping(prefix: &str, names: &[Box<str>]) -> Series {
        let numbers = names.iter().filter_map(|name| number_in(name, prefix));
        let mut taken: Vec<u32> = numbers.collect();
        taken.sort_unstable();
        Series { taken }
    }

    fn nth(&self, n: u32) -> u32 {
        let skip = |number, &taken| number + u32::from(taken <= number);
        self.taken.iter().fold(n, skip)
    }
}

/// The number that, written after `prefix`, gives `name`.
fn number_in(name: &str, prefix: &str) -> Option<u32> {
    let digits = name.strip_prefix(prefix)?;
    digits
        .parse()
        .ok()
        .filter(|_| !digits.starts_with(['0', '+']))
}

/// Visits the atoms of `roots` in the order that they are printed, and shared parts once.
fn visit_atoms(
    program: &Program,
    terms: &Terms,
    roots: impl DoubleEndedIterator<Item = TermId>,
    mut visit: impl FnMut(Node),
) {
    let mut seen = vec![false; terms.len()];
    let mut pending: Vec<TermId> = roots.rev().collect();
    while let Some(term) = pending.pop() {
        if std::mem::replace(&mut seen[term.0 as usize], true) {
            continue;
        }
        match terms.node(term) {
            Node::Lam(body) => pending.push(body),
            Node::App(head, _) => {
                pending.extend(super::arguments(program, terms, term).iter().rev());
                pending.push(head);
            }
            atom => visit(atom),
        }
    }
}
