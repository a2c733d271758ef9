//! `exportdef` and `useonly`: which modules may give clauses for a predicate.

use hashbrown::{HashMap, HashSet};

use super::hints::goal_span;
use super::link::Instance;
use super::modules::Module;
use super::vocabulary::Vocabulary;
use crate::syntax::{Diagnostic, Log, Promise, Relation, Span, quoted};
use crate::typed::{ConstId, ImportId, Node, Program};

/// The symbols for which a module may neither write nor assume a clause, and the promise that
/// says so.
#[derive(Debug, Default)]
pub(super) struct Bans(HashMap<ConstId, (Promise, Span)>);

impl Bans {
    pub fn new<'a>(
        exported: &Vocabulary,
        preamble: impl Iterator<Item = (Relation, &'a Vocabulary)>,
    ) -> Bans {
        let own = exported
            .promises()
            .filter(|(_, _, (promise, _))| *promise == Promise::UseOnly);
        let mut bans: HashMap<_, _> = own.map(|(_, symbol, promise)| (symbol, promise)).collect();
        for (relation, brought) in preamble {
            for (name, symbol, (promise, at)) in brought.promises() {
                let promise = if relation == Relation::UseSig {
                    Promise::UseOnly
                } else {
                    promise
                };
                let binds_this_module = promise == Promise::ExportDef || !relation.brings_clauses();
                if binds_this_module && !exported.constants.contains_key(name) {
                    bans.entry(symbol).or_insert((promise, at));
                }
            }
        }
        Bans(bans)
    }

    /// Refuses a clause whose head is `symbol`, which is written `name` at `head`.
    pub fn permit(&self, symbol: ConstId, name: &str, head: Span) -> Result<(), Diagnostic> {
        self.0
            .get(&symbol)
            .map_or(Ok(()), |&promise| Err(refusal(name, head, promise)))
    }
}

fn refusal(name: &str, head: Span, (promise, at): (Promise, Span)) -> Diagnostic {
    let why = match promise {
        Promise::ExportDef => "another module gives its whole definition",
        Promise::UseOnly => "it is `useonly` in this module",
    };
    Diagnostic::error(
        head,
        format!("this module cannot add a clause for {}", quoted(name)),
    )
    .related(at, why)
}

/// Finds clauses for an `exportdef` predicate outside the module that defines it.
///
/// A signature that accumulates another repeats its promises. So the definer is the first module
/// with the promise that has clauses for the predicate, its own or accumulated ones. Imported
/// clauses are in force only for a while, so they are compared only with each other.
pub(super) fn check_definitions(
    program: &Program,
    modules: &[Module],
    instances: &[Instance],
    log: &mut Log,
) {
    let mut claims: HashMap<ConstId, Vec<(usize, Span)>> = HashMap::new();
    for (index, instance) in instances.iter().enumerate() {
        for (_, symbol, promise) in modules[instance.module].exported.promises() {
            if let (Promise::ExportDef, at) = promise {
                claims
                    .entry(instance.renaming.apply(symbol))
                    .or_default()
                    .push((index, at));
            }
        }
    }
    if claims.is_empty() {
        return;
    }
    let is_claimed = |predicate| claims.contains_key(&predicate);
    for ((predicate, _), givers) in first_clauses(program, instances, is_claimed) {
        let copies = |claimant: usize| instances[claimant].first_descendant..=claimant;
        let defines = |&&(claimant, _): &&(usize, Span)| {
            let first = givers.partition_point(|&(giver, _)| giver < *copies(claimant).start());
            givers.get(first).is_some_and(|&(giver, _)| {
                giver <= claimant && instances[giver].within == instances[claimant].within
            })
        };
        let Some(&(definer, at)) = claims[&predicate].iter().find(defines) else {
            continue;
        };
        let allowed: HashSet<_> = instances[copies(definer)]
            .iter()
            .map(|instance| instance.module)
            .collect();
        for &(giver, offset) in &givers {
            let module = instances[giver].module;
            if !allowed.contains(&module) {
                let head = goal_span(&modules[module].source, offset);
                log.add(refusal(
                    &program.constant(predicate).name,
                    head,
                    (Promise::ExportDef, at),
                ));
            }
        }
    }
}

/// A predicate, and the import within which clauses are given for it.
type Definition = (ConstId, Option<ImportId>);

/// For each wanted predicate, the instances that give clauses for it, and where the first one is.
fn first_clauses(
    program: &Program,
    instances: &[Instance],
    is_wanted: impl Fn(ConstId) -> bool,
) -> HashMap<Definition, Vec<(usize, u32)>> {
    let mut found: HashMap<_, Vec<(usize, u32)>> = HashMap::new();
    for (index, instance) in instances.iter().enumerate() {
        for clause in instance
            .clauses
            .iter()
            .map(|id| &program.unit.clauses[id.0 as usize])
        {
            if let (Node::Const(predicate), _) = program.unit.terms.spine(clause.head)
                && is_wanted(predicate)
            {
                let givers = found.entry((predicate, instance.within)).or_default();
                if givers.last().is_none_or(|&(last, _)| last != index) {
                    givers.push((index, clause.at.offset));
                }
            }
        }
    }
    found
}
