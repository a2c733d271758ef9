//! Built-ins that take terms off the heap and bring others back: the world's, and `all_answers`.

use hashbrown::{HashMap, HashSet};

use super::Machine;

use super::world::{Effect, World};
use crate::term::{Attempt, Cell, Fail, Heap, Loading, Phase, Scope, Tag};
use crate::typed::{Builtin, ConstId, Node, Program, TermId, Terms, VarId};

/// The answers that one `all_answers` has found so far. They share no variable.
#[derive(Default)]
pub(super) struct Bag {
    terms: Terms,
    items: Vec<TermId>,
    variables: u32,
    /// The bytes in the bags that were open when this one was started.
    outer_bytes: usize,
}

impl Bag {
    /// The bytes in this bag and the older ones.
    pub fn bytes(&self) -> usize {
        self.outer_bytes + self.terms.size() + size_of_val(&self.items[..]) + size_of::<Bag>()
    }
}

impl Machine {
    /// Runs a predicate of the world on the pushed cells.
    pub(super) fn effect(&mut self, world: &mut World, predicate: ConstId) -> Attempt {
        let mut args = std::mem::take(&mut self.pushed);
        let outcome = self.perform(world, predicate, &args);
        args.clear();
        self.pushed = args;
        outcome
    }

    fn perform(&mut self, world: &mut World, predicate: ConstId, args: &[Cell]) -> Attempt {
        self.settle()?;
        if let (true, &[string]) = (predicate == Builtin::Print.id(), args)
            && string.is(Tag::Str)
        {
            let printed = world.print(self.heap().strings.text(string));
            return printed.map_err(|cause| self.raise(Some(predicate), cause));
        }
        let mut call = std::mem::take(&mut self.call);
        self.fill(&mut call, args)?;
        let effect = world.perform(&self.compiler.source.checked, predicate, &call);
        self.call = call;
        self.pacing.world_bytes = world.held_bytes();
        match effect.map_err(|cause| self.raise(Some(predicate), cause))? {
            Effect::Fail => Err(Fail),
            Effect::Succeed => Ok(()),
            Effect::Text { root, bytes } => {
                self.note_allocation(bytes.len());
                let string = self.heap_mut().new_string(&bytes)?;
                self.unifier.unify(args[root], string)
            }
            Effect::Unify { terms, results } => {
                self.note_allocation(terms.size());
                let variables = std::mem::take(&mut self.copier.variables);
                let values = self.load(&terms, results.iter().map(|&(_, term)| term), &variables);
                self.copier.variables = variables;
                let mut pairs = results.iter().zip(values?);
                pairs.try_for_each(|(&(position, _), value)| {
                    self.unifier.unify(args[position], value)
                })
            }
        }
    }

    /// Builds terms on the heap. Variables numbered beyond `known` are new.
    fn load(
        &mut self,
        terms: &Terms,
        roots: impl Iterator<Item = TermId>,
        known: &[Cell],
    ) -> Attempt<Vec<Cell>> {
        let scope = self.current_scope();
        let types = type_variables(self.compiler.source.program(), terms);
        let mut new = HashMap::new();
        let variable = |heap: &mut Heap, var: VarId| {
            if let Some(&cell) = known.get(var.0 as usize).or(new.get(&var)) {
                return Ok(cell);
            }
            let scope = if types.contains(&var) {
                Scope::TYPES
            } else {
                scope
            };
            let cell = heap.new_var(Phase::Building, scope)?;
            new.insert(var, cell);
            Ok(cell)
        };
        let mut loading = Loading::new(terms, variable);
        roots
            .map(|root| loading.load(self.heap_mut(), root))
            .collect()
    }

    #[inline(never)]
    pub(super) fn start_bag(&mut self) {
        let outer_bytes = self.bags.last().map_or(0, Bag::bytes);
        self.bags.push(Bag {
            outer_bytes,
            ..Bag::default()
        });
    }

    #[inline(never)]
    pub(super) fn add_to_bag(&mut self, item: Cell) -> Attempt {
        self.settle()?;
        let bag = self.bags.last_mut().ok_or(Fail)?;
        bag.items.extend(self.copier.copy(
            &mut self.unifier.reducer,
            &mut bag.terms,
            &[item],
            bag.variables,
        )?);
        bag.variables += self.copier.variables.len() as u32;
        Ok(())
    }

    /// The list of the newest bag's items.
    #[inline(never)]
    pub(super) fn close_bag(&mut self) -> Attempt<Cell> {
        let bag = self.bags.pop().ok_or(Fail)?;
        let items = self.load(&bag.terms, bag.items.iter().copied(), &[])?;
        let heap = self.heap_mut();
        let [nil, cons] =
            [Builtin::Nil, Builtin::Cons].map(|constant| heap.symbols.shape(constant.id(), 0));
        items.into_iter().rev().try_fold(nil, |rest, item| {
            heap.apply(Phase::Building, cons, &[item, rest])
        })
    }
}

/// The variables within the types that constants carry.
fn type_variables(program: &Program, terms: &Terms) -> HashSet<VarId> {
    let (mut is_type, mut found) = (vec![false; terms.len()], HashSet::new());
    // Parts come before the terms that hold them, so one pass from the end reaches all.
    for term in (0..terms.len()).rev() {
        let types = match terms.spine(TermId(term as u32)) {
            (Node::Var(var), _) if is_type[term] => {
                found.insert(var);
                continue;
            }
            (_, args) if is_type[term] => args,
            (Node::Const(id), args) => {
                &args[..args.len().min(program.constant(id).carried as usize)]
            }
            _ => continue,
        };
        types.iter().for_each(|ty| is_type[ty.0 as usize] = true);
    }
    found
}
