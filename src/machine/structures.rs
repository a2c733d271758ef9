//! The instructions that match and build terms.

use super::Machine;
use super::frames::Frame;
use crate::compile::{Get, Operands, Put, Slot};
use crate::reduce::is_abstraction;
use crate::term::{Attempt, Cell, Fail, Flags, Level, Phase, Scope, Tag};

impl Machine {
    #[inline(always)]
    pub(super) fn current_scope(&self) -> Scope {
        Scope::plain(self.unifier.level)
    }

    #[inline(always)]
    pub(super) fn new_variable(&mut self) -> Attempt<Cell> {
        let scope = self.current_scope();
        self.heap_mut().new_var(Phase::Building, scope)
    }

    /// The instruction's own `arity` and `known` are passed apart, so that they can be constants.
    #[inline(always)]
    pub(super) fn get_structure(
        &mut self,
        frame: Frame,
        get: &Get,
        arity: u8,
        known: u8,
    ) -> Attempt {
        let mut term = frame.get(get.slot);
        if !get.shape.fits(term) {
            term = self.heap().follow(term);
            if term.is(Tag::Var) {
                let built = self.write_structure(frame, get, arity, known, term.scope())?;
                return self.unifier.bind_built(term, built);
            }
            if !get.shape.fits(term) {
                if term.is_rigid() {
                    return Err(Fail);
                }
                let Some(reduced) = self.get_higher_order(frame, get, term)? else {
                    return Ok(());
                };
                term = reduced;
            }
        }
        for position in 0..arity {
            let (slot, part) = (
                get.parts.slot(position),
                self.heap().arg(term, position.into()),
            );
            if known >> position & 1 == 0 {
                frame.set(slot, part);
            } else {
                self.unifier.unify(frame.get(slot), part)?;
            }
        }
        Ok(())
    }

    /// Builds the structure, with new variables of `scope`. Its flags are those of the known parts.
    #[inline(always)]
    fn write_structure(
        &mut self,
        frame: Frame,
        get: &Get,
        arity: u8,
        known: u8,
        scope: Scope,
    ) -> Attempt<(Cell, Flags)> {
        let args = self
            .heap_mut()
            .new_arguments(Phase::Building, arity.into())?;
        let mut flags = get.shape.cell().flags();
        for position in 0..arity {
            let (slot, addr) = (get.parts.slot(position), args + position.into());
            if known >> position & 1 == 0 {
                let var = Cell::variable(addr, scope);
                self.heap_mut().init(addr, var);
                frame.set(slot, var);
            } else {
                let part = self.value(frame, slot);
                self.heap_mut().init(addr, part);
                flags |= part.flags();
            }
        }
        let own = if known.count_ones() == u32::from(arity) {
            Flags::NONE
        } else {
            Flags::VARS
        };
        Ok((get.shape.cell().over(args, flags | own), flags))
    }

    /// Matches against a term that is not first-order as it stands. Returns its normal form if that
    /// is the structure, whose arguments are then still to be matched.
    #[inline(never)]
    fn get_higher_order(&mut self, frame: Frame, get: &Get, term: Cell) -> Attempt<Option<Cell>> {
        let term = if term.is_value() {
            term
        } else {
            self.unifier.reducer.reduce(term)?
        };
        if get.shape.fits(term) {
            return Ok(Some(term));
        }
        if self.is_rigid(term) {
            return Err(Fail);
        }
        self.get_flexible(frame, get, term).map(|()| None)
    }

    #[inline(never)]
    fn get_flexible(&mut self, frame: Frame, get: &Get, term: Cell) -> Attempt {
        let (arity, known) = (get.parts.count, get.known);
        if term.is(Tag::Var) {
            let built = self.write_structure(frame, get, arity, known, term.scope())?;
            return self.unifier.bind_built(term, built);
        }
        let raised = match self.unifier.flexible_head(term) {
            Some(var) => Some(var).zip(self.unifier.scope_under_pis(var, term)?),
            None => None,
        };
        let scope = raised.map_or(self.current_scope(), |(_, scope)| scope);
        let (built, flags) = self.write_structure(frame, get, arity, known, scope)?;
        match raised {
            Some((var, scope)) if self.unifier.scope_takes(scope, flags) => {
                self.unifier.bind_pending(var, term, scope, built)
            }
            _ => self.unifier.unify_terms(term, built),
        }
    }

    /// Unifies `term` with `x\ F x`, and returns the new variable `F` or its value.
    #[inline(never)]
    pub(super) fn get_expanded(&mut self, term: Cell) -> Attempt<Cell> {
        let mut term = self.heap().follow(term);
        if !term.is(Tag::Pending) {
            term = self.unifier.reducer.whnf(term)?;
        }
        if (is_abstraction(term) || term.is(Tag::Pending))
            && let Some(ground) = self.heap_mut().grounded(term)
        {
            return Ok(ground);
        }
        let scope = if term.is(Tag::Var) {
            term.scope()
        } else {
            self.current_scope()
        };
        let heap = self.heap_mut();
        let function = heap.new_var(Phase::Building, scope)?;
        let body = heap.apply(Phase::Building, function, &[Cell::index(1)])?;
        let expanded = heap.new_lam(Phase::Building, 1, body, true)?;
        match term.tag() {
            Tag::Var => heap.bind(term, expanded),
            _ => self.unifier.unify(term, expanded)?,
        }
        Ok(function)
    }

    #[inline(always)]
    pub(super) fn put_structure(&mut self, frame: Frame, put: &Put, arity: u8) -> Attempt {
        let args = self
            .heap_mut()
            .new_arguments(Phase::Building, arity.into())?;
        let mut flags = Flags::NONE;
        for position in 0..arity {
            let part = self.value(frame, put.parts.slot(position));
            self.heap_mut().init(args + position.into(), part);
            flags |= part.flags();
        }
        frame.set(put.to, put.shape.cell().over(args, flags));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn application_to_one(&mut self, head: Cell, arg: Cell) -> Attempt<Cell> {
        if head.is(Tag::Struct) {
            return self.longer_structure(head, arg);
        }
        let app = self.heap_mut().start_app(Phase::Building, head, 1)?;
        self.heap_mut().init(app.addr() + 2, arg);
        Ok(app.with(arg.flags()))
    }

    #[inline(never)]
    fn longer_structure(&mut self, head: Cell, arg: Cell) -> Attempt<Cell> {
        self.heap_mut().apply(Phase::Building, head, &[arg])
    }

    /// `head` applied to the pushed cells and `args`.
    #[inline(never)]
    pub(super) fn application(
        &mut self,
        frame: Frame,
        head: Cell,
        args: &Operands,
    ) -> Attempt<Cell> {
        if !self.pushed.is_empty() {
            return self.wide_application(frame, head, args);
        }
        let (mut term, first) =
            self.heap_mut()
                .start_apply(Phase::Building, head, args.count.into())?;
        for (position, slot) in (0..).zip(args.iter()) {
            let arg = self.value(frame, slot);
            self.heap_mut().init(first + position, arg);
            term = term.with(arg.flags());
        }
        Ok(term)
    }

    #[cold]
    fn wide_application(&mut self, frame: Frame, head: Cell, args: &Operands) -> Attempt<Cell> {
        self.push_operands(frame, args);
        let term = self
            .unifier
            .reducer
            .heap
            .apply(Phase::Building, head, &self.pushed);
        self.pushed.clear();
        term
    }

    /// Raises the level, for a `pi` or an import.
    #[inline(always)]
    pub(super) fn next_level(&mut self) -> Attempt<Level> {
        if self.unifier.level >= Level::MAX {
            return Err(self.heap_mut().too_deep());
        }
        self.unifier.level.0 += 1;
        Ok(self.unifier.level)
    }

    #[cold]
    pub(super) fn enter_typed_pi(&mut self, frame: Frame, to: Slot, ty: Cell) -> Attempt {
        let level = self.next_level()?;
        let constant = self.heap_mut().new_typed_constant(level, ty)?;
        frame.set(to, constant);
        Ok(())
    }
}
