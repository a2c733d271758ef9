//! The answers that `all_answers` collects.

use super::store::{Step, Store};
use super::term::{Local, Term};

#[derive(Default)]
pub struct Bag {
    /// The type at which each item was found, and the item.
    copies: Vec<(Term, Term)>,
    /// A placeholder for each variable of the copies, and that variable's level. No item can hold
    /// a variable newer than the call, so every level still exists when the bag is closed.
    variables: Vec<(Local, u32)>,
}

impl Bag {
    pub fn add(&mut self, ty: &Term, item: &Term, store: &Store) -> Step {
        let mut met = Vec::new();
        let mut placeholder = |part: &Term, _| {
            let Term::Var(variable) = *part else {
                return None;
            };
            let known = met.iter().find(|&&(old, _)| old == variable);
            let local = known.map(|&(_, local)| local).unwrap_or_else(|| {
                let local = Local::binder();
                met.push((variable, local));
                self.variables.push((local, store.level(variable)));
                local
            });
            Some(local.into())
        };
        let ty = store.normalise(ty)?.replace(&mut placeholder);
        let item = store.normalise(item)?.replace(&mut placeholder);
        self.copies.push((ty, item));
        Ok(())
    }

    /// Unifies the type of each item with `ty`, and then the items with `list`.
    pub fn close(self, ty: &Term, list: &Term, store: &mut Store) -> Step {
        if !self.variables.is_empty() {
            store.note("run: all_answers copies a variable");
        }
        let values = self.variables.iter();
        let values = Vec::from_iter(values.map(|&(local, level)| (local, store.variable(level))));
        let mut items = Term::constant("nil");
        for (found_at, item) in self.copies.iter().rev() {
            let fits = store.unify(&found_at.substitute(&values), ty);
            fits.inspect_err(|_| store.note("run: all_answers finds types that differ"))?;
            items = Term::constant("::").apply([item.substitute(&values), items]);
        }
        store.unify(list, &items)
    }
}
