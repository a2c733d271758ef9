//! Writes terms in the syntax that the parser reads.
//!
//! A bound variable is named by its depth, `x0`, `x1` and so on, so equal terms print alike.

use std::fmt::Write;

use super::FreeNames;
use crate::graph::arena::NodeMap;
use crate::graph::enclosures::{Enclosure, Enclosures, TOP};
use crate::graph::{Id, Layer, Term, View};

/// The term on one line. If it unfolds to more than `largest_tree` nodes, each shared subterm is
/// written once, in a `let`.
pub fn print(term: &Term, names: &FreeNames, largest_tree: u64) -> String {
    let enclosures = (term.unfolded_size() > largest_tree).then(|| Enclosures::of(term));
    let mut printer = Printer {
        term,
        names,
        enclosures,
        labels: NodeMap::new(None),
        counts: [0; 3],
        stems: [Role::Bound, Role::Shared, Role::Outer].map(|role| unused_stem(role, names)),
        tasks: vec![Task::Enclosure(TOP, term.root(), 0)],
        out: String::new(),
    };
    while let Some(task) = printer.tasks.pop() {
        printer.perform(task);
    }
    printer.out
}

#[derive(Clone, Copy)]
enum Role {
    Bound,
    Shared,
    /// A variable whose binder is not part of the term.
    Outer,
}

/// What stands before the number in the names of a role. No free name has that form.
fn unused_stem(role: Role, names: &FreeNames) -> String {
    let mut stem = ["x", "t", "y"][role as usize].to_owned();
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    while names
        .spellings
        .iter()
        .any(|name| name.strip_prefix(&stem).is_some_and(is_number))
    {
        stem.push('_');
    }
    stem
}

/// The numbers are how many binders are around the node.
enum Task {
    Text(&'static str),
    /// A body, after the definitions of its enclosure.
    Enclosure(Enclosure, Id, u32),
    Definition(Id, u32),
    Subterm(Id, Position, u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Alone,
    Function,
    Argument,
}

struct Printer<'a> {
    term: &'a Term,
    names: &'a FreeNames,
    enclosures: Option<Enclosures>,
    labels: NodeMap<Option<(Role, u32)>>,
    counts: [u32; 3],
    stems: [String; 3],
    tasks: Vec<Task>,
    out: String,
}

impl Printer<'_> {
    fn perform(&mut self, task: Task) {
        match task {
            Task::Text(text) => self.out.push_str(text),
            Task::Enclosure(enclosure, body, depth) => self.enclosure(enclosure, body, depth),
            Task::Definition(node, depth) => {
                self.label_anew(node, Role::Shared);
                self.out.push_str(" = ");
                self.contents(node, Position::Alone, depth);
            }
            Task::Subterm(node, position, depth) => match self.labels[node] {
                Some(label) => self.label(label),
                None => self.contents(node, position, depth),
            },
        }
    }

    fn enclosure(&mut self, enclosure: Enclosure, body: Id, depth: u32) {
        self.tasks.push(Task::Subterm(body, Position::Alone, depth));
        let shared = self
            .enclosures
            .as_ref()
            .map_or(&[][..], |enclosures| enclosures.definitions(enclosure));
        let mut after = " in ";
        for &node in shared.iter().rev() {
            self.tasks
                .extend([Task::Text(after), Task::Definition(node, depth)]);
            after = "; ";
        }
        if !shared.is_empty() {
            self.out.push_str("let ");
        }
    }

    fn contents(&mut self, node: Id, position: Position, depth: u32) {
        match self.term.layer(node) {
            Layer::Leaf(leaf) => self.out.push_str(self.names.spelling(leaf)),
            Layer::Var => self.label_anew(node, Role::Outer),
            Layer::Lam { var, body } => {
                self.bracket_if(position != Position::Alone);
                self.out.push('\\');
                self.labels[var] = Some((Role::Bound, depth));
                self.label((Role::Bound, depth));
                self.out.push('.');
                self.tasks.push(Task::Enclosure(var, body, depth + 1));
            }
            Layer::App { function, argument } => {
                self.bracket_if(position == Position::Argument);
                self.tasks.extend([
                    Task::Subterm(argument, Position::Argument, depth),
                    Task::Text(" "),
                    Task::Subterm(function, Position::Function, depth),
                ]);
            }
        }
    }

    fn bracket_if(&mut self, needed: bool) {
        if needed {
            self.out.push('(');
            self.tasks.push(Task::Text(")"));
        }
    }

    fn label_anew(&mut self, node: Id, role: Role) {
        let label = (role, self.counts[role as usize]);
        self.counts[role as usize] += 1;
        self.labels[node] = Some(label);
        self.label(label);
    }

    fn label(&mut self, (role, number): (Role, u32)) {
        _ = write!(self.out, "{}{number}", self.stems[role as usize]);
    }
}
