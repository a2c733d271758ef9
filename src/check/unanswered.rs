//! The warning for a predicate that is called, and that nothing can ever give a clause.
//!
//! A constant that is mentioned anywhere but as the head of a goal may have a clause: it heads one,
//! is assumed, or is passed in a term that may be assumed later. So one count is enough.

use super::hints::goal_span;
use super::link::Renaming;
use super::modules::Module;
use super::search::kind_of;
use super::vocabulary::ConstantEntry;
use crate::syntax::{Diagnostic, FileKind, Log, Promise, Sources, Span, quoted};
use crate::typed::{ConstId, Constant, Position, Program, Role};

/// How the clauses of a program use each constant.
#[derive(Default)]
pub(super) struct Census(Vec<UseCount>);

#[derive(Clone, Copy, Default)]
struct UseCount {
    /// Mentions other than calls.
    others: usize,
    first_call: Option<Position>,
}

impl Census {
    /// A census of this many constants. Any others are not counted.
    pub fn of(constants: usize) -> Census {
        Census(vec![UseCount::default(); constants])
    }

    #[inline]
    pub fn mention(&mut self, constant: ConstId) {
        if let Some(tally) = self.0.get_mut(constant.0 as usize) {
            tally.others += 1;
        }
    }

    /// Notes that one of the mentions was the head of a goal.
    #[inline]
    pub fn call(&mut self, constant: ConstId, at: Position) {
        if let Some(tally) = self.0.get_mut(constant.0 as usize) {
            tally.others -= 1;
            tally.first_call.get_or_insert(at);
        }
    }

    /// `root` is the module that was loaded, and `renaming` that of its one copy.
    pub fn warn_of_unanswered(
        &self,
        program: &Program,
        (root, renaming): (&Module, &Renaming),
        sources: &Sources,
        log: &mut Log,
    ) {
        for ((id, constant), tally) in (0..).map(ConstId).zip(&program.constants).zip(&self.0) {
            let Some(call) = tally.first_call.filter(|_| tally.others == 0) else {
                continue;
            };
            let exported = root.exported.constants.get(&*constant.name);
            let exported = exported.filter(|entry| renaming.apply(entry.symbol) == id);
            if constant.role == Role::Declared
                && !exported.is_some_and(|entry| is_left_to_others(entry, root, sources))
                && log.wants_warnings()
                && let Some(source) = sources.get(call.file)
            {
                log.add(warning(constant, goal_span(source, call.offset)));
            }
        }
    }
}

/// Whether a written signature exports the predicate, and does not say that `root` defines it.
fn is_left_to_others(entry: &ConstantEntry, root: &Module, sources: &Sources) -> bool {
    let declared_in = entry.at.and_then(|at| sources.get(at.file));
    declared_in.is_some_and(|file| kind_of(file.name.as_ref()) == Some(FileKind::Signature))
        && !matches!(entry.promise, Some((Promise::ExportDef, at)) if at.file == root.signature_file)
}

fn warning(predicate: &Constant, call: Span) -> Diagnostic {
    let message = format!("the predicate {} has no clauses", quoted(&predicate.name));
    let declared = predicate.declared_at.map(|at| {
        let start = at.offset as usize;
        Span::new(at.file, start..start + predicate.name.len())
    });
    Diagnostic::warning(call, message)
        .label("so this goal always fails")
        .related(declared, "it is declared here")
        .advise("give it clauses, or accumulate the module that does")
}
