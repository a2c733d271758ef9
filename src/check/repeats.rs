//! The warning for a module that is accumulated along two paths.
//!
//! Each path makes a copy. That is harmless if each copy has its predicates to itself. If the copies
//! share one, it has every clause twice, and `append [1, 2, 3] [4] L` has 16 answers.

use hashbrown::{HashMap, HashSet};

use super::link::Instance;
use super::modules::Module;
use crate::syntax::{Diagnostic, Log, quoted};
use crate::typed::{Clause, ConstId, Goal, Node, Program};

/// The most modules that a path shows, and the most warnings.
const SHOWN: usize = 8;

pub(super) fn warn_of_repeats(
    program: &Program,
    modules: &[Module],
    instances: &[Instance],
    log: &mut Log,
) {
    if !has_two_copies(instances) {
        return;
    }
    let copies = Copies::new(modules, instances);
    let (mut givers, mut reported) = (HashMap::new(), HashSet::new());
    for (index, instance) in instances.iter().enumerate() {
        for predicate in open_predicates(program, instance) {
            let key = (predicate, instance.module, instance.within);
            let first = *givers.entry(key).or_insert(index);
            if first == index {
                continue;
            }
            let (first, second) = copies.outermost_pair(first, index);
            if reported.len() < SHOWN && reported.insert(instances[first].module) {
                log.add_pressing(copies.warning(first, second, &program.constant(predicate).name));
            }
        }
    }
}

fn has_two_copies(instances: &[Instance]) -> bool {
    let mut seen = HashSet::new();
    !instances
        .iter()
        .all(|instance| seen.insert(instance.module))
}

/// The head of each clause that may give an answer and leave the later clauses to be tried.
fn open_predicates(program: &Program, instance: &Instance) -> impl Iterator<Item = ConstId> {
    let clauses = instance.clauses.iter();
    clauses
        .map(|id| &program.unit.clauses[id.0 as usize])
        .filter(|clause| !commits(clause))
        .filter_map(|clause| match program.unit.terms.spine(clause.head) {
            (Node::Const(predicate), _) => Some(predicate),
            _ => None,
        })
}

/// Whether the clause has a cut outside all its blocks.
fn commits(clause: &Clause) -> bool {
    let mut depth = 0;
    clause.body.iter().any(|goal| {
        match goal {
            Goal::Pi(_) | Goal::Assume(_) | Goal::Either | Goal::Not => depth += 1,
            Goal::End => depth -= 1,
            _ => {}
        }
        depth == 0 && matches!(goal, Goal::Cut)
    })
}

/// The tree of instances, which can be climbed.
struct Copies<'a> {
    modules: &'a [Module],
    instances: &'a [Instance],
    parents: Vec<Option<usize>>,
}

impl<'a> Copies<'a> {
    fn new(modules: &'a [Module], instances: &'a [Instance]) -> Copies<'a> {
        let (mut parents, mut orphans) = (vec![None; instances.len()], Vec::new());
        for (index, instance) in instances.iter().enumerate() {
            while let Some(child) = orphans.pop_if(|&mut last| last >= instance.first_descendant) {
                parents[child] = Some(index);
            }
            orphans.push(index);
        }
        Copies {
            modules,
            instances,
            parents,
        }
    }

    /// Climbs from two copies of a module while they are there only because their parents are two
    /// copies as well.
    fn outermost_pair(&self, mut first: usize, mut second: usize) -> (usize, usize) {
        while self.instances[first].named_at == self.instances[second].named_at
            && let (Some(left), Some(right)) = (self.parents[first], self.parents[second])
        {
            (first, second) = (left, right);
        }
        (first, second)
    }

    fn name(&self, instance: usize) -> &str {
        &self.modules[self.instances[instance].module].name
    }

    /// The instances from the root down to this one.
    fn ancestry(&self, instance: usize) -> Vec<usize> {
        let upwards = std::iter::successors(Some(instance), |&child| self.parents[child]);
        let mut ancestry = Vec::from_iter(upwards);
        ancestry.reverse();
        ancestry
    }

    fn show(&self, ancestry: &[usize]) -> String {
        let mut names = Vec::from_iter(ancestry.iter().map(|&instance| self.name(instance)));
        if names.len() > SHOWN {
            names.splice(SHOWN / 2..names.len() - SHOWN / 2, ["..."]);
        }
        names.join(" -> ")
    }

    fn warning(&self, first: usize, second: usize, predicate: &str) -> Diagnostic {
        let (module, paths) = (
            self.name(first),
            [first, second].map(|to| self.ancestry(to)),
        );
        let shared = paths[0].iter().zip(&paths[1]).take_while(|(a, b)| a == b);
        let fork = shared.last().map_or(first, |(&fork, _)| fork);
        let remedy = match self.parents[first] == self.parents[second] {
            true => format!("name {} only once", quoted(module)),
            false => format!(
                "keep one {}, in {}. The modules between the two say {} instead, \
                 each in its `.sig` file if it has one",
                quoted(&format!("accumulate {module}.")),
                quoted(self.name(fork)),
                quoted(&format!("accum_sig {module}.")),
            ),
        };
        let message = format!(
            "the module {} is accumulated twice, so answers will repeat",
            quoted(module)
        );
        Diagnostic::warning(self.instances[second].named_at, message)
            .label(format!("the second copy: {}", self.show(&paths[1])))
            .related(
                self.instances[first].named_at,
                format!("the first copy: {}", self.show(&paths[0])),
            )
            .note(format!(
                "copies are not merged, so {} has each of its clauses twice",
                quoted(predicate)
            ))
            .help(remedy)
    }
}
