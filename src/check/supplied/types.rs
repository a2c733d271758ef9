//! The types of supplied terms, in a store whose kinds are the program's and not symbols.

use super::{HostCall, Rejection};
use crate::check::Checked;
use crate::check::allowance::Allowance;
use crate::check::arena::ARROW;
use crate::check::store::{Store, Ty};
use crate::ledger::{Ledger, Stack, Table};
use crate::stack::deeper;
use crate::typed::{Builtin, ConstId, Node, Program, TermId, Terms, VarId};

/// Below this depth, the parts of a type keep their sharing when it is copied in.
const UNSHARED_DEPTH: u32 = 4;

pub(super) struct Types<'a> {
    pub store: Store<'a>,
    pub program: &'a Program,
    pub ledger: &'a Ledger,
    /// The *outer* variables are those of the query or the call. From here on, each has a variable of
    /// the store: itself if it is a type variable, and otherwise its type.
    first_outer: Ty,
    /// The outer type variables that have been met. One may be listed more than once.
    pub outer_variables: Stack<VarId>,
    /// The types of the constants that have only one.
    monomorphic: Table<ConstId, Ty>,
    copies: Table<(TermId, Ty), Ty>,
}

pub(super) fn too_large() -> Rejection {
    Rejection::Faulty("the types in the terms are too large to check".into())
}

impl<'a> Types<'a> {
    pub fn new(checked: &'a Checked, outer_count: usize, ledger: &'a Ledger) -> Types<'a> {
        let mut store = Store::new(&checked.catalogue.types);
        store.allowance = Allowance::on(ledger);
        Types {
            // One more, so that no constant's variables start at the same place.
            first_outer: store.fresh(outer_count as u32 + 1),
            store,
            program: &checked.program,
            ledger,
            outer_variables: Stack::new(ledger),
            monomorphic: Table::new(ledger),
            copies: Table::new(ledger),
        }
    }

    pub fn of_outer(&self, var: VarId) -> Ty {
        self.first_outer.offset(var.0)
    }

    /// A type whose variables are outer ones.
    pub fn outer(&mut self, terms: &Terms, ty: TermId) -> Result<Ty, Rejection> {
        self.copy_in(terms, ty, self.first_outer, 0)
    }

    /// A new instance of a constant's type, and the first of the types that it carries.
    pub fn of_constant(&mut self, id: ConstId) -> Result<(Ty, Ty), Rejection> {
        let (program, constant) = (self.program, self.program.constant(id));
        let first = self.store.fresh(constant.type_vars);
        if let Some(&known) = self.monomorphic.get(&id) {
            return Ok((known, first));
        }
        let declared = constant.ty.expect("only a kind has no type");
        let ty = self.copy_in(&program.unit.terms, declared, first, 0)?;
        if constant.type_vars == 0 {
            self.monomorphic.insert(id, ty)?;
        }
        Ok((ty, first))
    }

    /// The same for a constant in the call, whose leading `arguments` are the types that it carries.
    pub fn of_occurrence(
        &mut self,
        id: ConstId,
        terms: &Terms,
        arguments: &[TermId],
    ) -> Result<(Ty, Ty), Rejection> {
        let (ty, first) = self.of_constant(id)?;
        for (place, &carried) in (0..self.program.constant(id).carried).zip(arguments) {
            let carried = self.outer(terms, carried)?;
            let adopted = self.store.unify(first.offset(place), carried);
            debug_assert!(adopted.is_ok(), "the variable is new");
        }
        Ok((ty, first))
    }

    /// The type of each argument of a call.
    pub fn of_arguments(&mut self, call: HostCall) -> Result<Vec<Ty>, Rejection> {
        let snapshot = call.snapshot;
        let (mut rest, _) = self.of_occurrence(call.predicate, &snapshot.terms, &snapshot.roots)?;
        let next = || {
            let argument;
            (argument, rest) = self.store.arrow(rest)?;
            Some(argument)
        };
        Ok(std::iter::from_fn(next).collect())
    }

    /// The type of an overloaded built-in on these operands.
    pub fn of_overloaded(&mut self, builtin: Builtin, operand: Ty) -> Ty {
        let (arity, result) = builtin
            .function_arity()
            .map_or((2, Ty::O), |arity| (arity, operand));
        (0..arity).fold(result, |rest, _| {
            self.store.construct(ARROW, &[operand, rest])
        })
    }

    /// Copies a type into the store, with its variables read as those from `first` on.
    fn copy_in(
        &mut self,
        terms: &Terms,
        ty: TermId,
        first: Ty,
        depth: u32,
    ) -> Result<Ty, Rejection> {
        let (kind, arguments) = match terms.spine(ty) {
            (Node::Const(kind), []) => return Ok(self.store.construct(kind, &[])),
            (Node::Const(kind), arguments) => (kind, arguments),
            (Node::Var(var), _) => {
                if first == self.first_outer {
                    self.outer_variables.push(var)?;
                }
                return Ok(first.offset(var.0));
            }
            _ => unreachable!("a type is made of kinds and variables"),
        };
        if let Some(&known) = self.copies.get(&(ty, first)) {
            return Ok(known);
        }
        self.has_room()?;
        let copy = |&part: &TermId| self.copy_in(terms, part, first, depth + 1);
        let parts = deeper(|| arguments.iter().map(copy).collect::<Result<Vec<_>, _>>());
        let copy = self
            .store
            .construct(kind, &parts.map_err(|_| too_large())??);
        if depth >= UNSHARED_DEPTH {
            self.copies.insert((ty, first), copy)?;
        }
        Ok(copy)
    }

    pub fn has_room(&mut self) -> Result<(), Rejection> {
        self.store.has_room().then_some(()).ok_or_else(too_large)
    }

    /// Makes each type that is still unknown a kind of its own, which fits no other. In `F X`, nothing
    /// tells the type of `X`, so `X` must stay where it is. Outer type variables can still be narrowed.
    pub fn freeze(&mut self) -> Result<(), Rejection> {
        let mut open = Table::new(self.ledger);
        for index in 0..self.outer_variables.len() {
            let ty = self.of_outer(self.outer_variables[index]);
            open.insert(self.store.find(ty), ())?;
        }
        let end = self.store.fresh(0);
        for (number, ty) in (0..).map(|number| (number, self.first_outer.offset(number))) {
            if ty == end {
                break;
            }
            if self.store.view(ty).is_none() && !open.contains_key(&self.store.find(ty)) {
                let unknown = self.store.construct(ConstId(u32::MAX - number), &[]);
                let frozen = self.store.unify(ty, unknown);
                debug_assert!(frozen.is_ok(), "the variable is open");
            }
        }
        Ok(())
    }

    pub fn is_frozen(&self, kind: ConstId) -> bool {
        kind.0 as usize >= self.program.constants.len()
    }

    pub fn show<const N: usize>(&mut self, types: [Ty; N]) -> [String; N] {
        let constants = &self.program.constants;
        let name = |kind: ConstId| constants.get(kind.0 as usize).map_or("?", |it| &*it.name);
        let mut shown = self.store.show_named(&name, &types).into_iter();
        types.map(|_| shown.next().unwrap_or_default())
    }
}
