//! The types of variables, which exist only for Huet's search.
//!
//! Types are first-order terms. What is not known of one is an unbound variable.

use super::Unifier;
use crate::ledger::Stack;
use crate::reduce::is_abstraction;
use crate::term::{Attempt, Cell, Loading, Phase, Scope, Tag};
use crate::typed::{Builtin, ConstId, Program};

/// The types of the bound variables around a term, innermost last, and of those further out.
struct Binders {
    inner: Stack<Cell>,
    outer: Stack<Cell>,
}

impl Unifier {
    fn unknown_type(&mut self) -> Attempt<Cell> {
        self.reducer.heap.new_var(Phase::Unification, Scope::TYPES)
    }

    /// The type that a variable or `pi` constant was made with.
    pub(super) fn type_of(&mut self, atom: Cell) -> Attempt<Cell> {
        self.reducer
            .heap
            .recorded_type(atom)
            .map_or_else(|| self.unknown_type(), Ok)
    }

    pub(super) fn function_type(&mut self, args: &[Cell], result: Cell) -> Attempt<Cell> {
        let heap = &mut self.reducer.heap;
        let arrow = heap.symbols.bare(Builtin::TypeArrow.id());
        args.iter().rev().try_fold(result, |rest, &arg| {
            heap.apply(Phase::Unification, arrow, &[arg, rest])
        })
    }

    /// Without annotations, a type that was carried under a binder may be suspended.
    fn as_arrow(&mut self, ty: Cell) -> Attempt<Option<(Cell, Cell)>> {
        let ty = self.reducer.whnf(ty)?;
        let heap = &self.reducer.heap;
        let is_arrow =
            ty.is(Tag::Struct) && heap.symbols.constant(ty.symbol()) == Builtin::TypeArrow.id();
        Ok(is_arrow.then(|| (heap.arg(ty, 0), heap.arg(ty, 1))))
    }

    /// The first `count` argument types of `ty` and the rest, making it a function type if need be.
    pub(super) fn split_type(
        &mut self,
        mut ty: Cell,
        count: usize,
    ) -> Attempt<(Stack<Cell>, Cell)> {
        let mut args = self.list([])?;
        while args.len() < count {
            if let Some((arg, rest)) = self.as_arrow(ty)? {
                args.push(arg)?;
                ty = rest;
            } else {
                let (arg, rest) = (self.unknown_type()?, self.unknown_type()?);
                let arrow = self.function_type(&[arg], rest)?;
                self.unify(ty, arrow)?;
            }
        }
        Ok((args, ty))
    }

    /// How many arguments `ty` is known to take.
    pub(super) fn arrows(&mut self, mut ty: Cell) -> Attempt<usize> {
        let mut count = 0;
        while let Some((_, rest)) = self.as_arrow(ty)? {
            (ty, count) = (rest, count + 1);
        }
        Ok(count)
    }

    /// Whether a term in weak head normal form that no constant heads may take an argument.
    pub(super) fn may_be_function(&mut self, term: Cell) -> Attempt<bool> {
        let Some(var) = self.flexible_head(term) else {
            return Ok(true);
        };
        let ty = self.type_of(var)?;
        let (_, result) = self.split_type(ty, self.heap().arguments(term).1 as usize)?;
        Ok(self.reducer.whnf(result)?.is(Tag::Var) || self.as_arrow(result)?.is_some())
    }

    /// The type of `H` where `var` becomes `λys. H raised ys'`.
    pub(super) fn replacement_type(
        &mut self,
        var: Cell,
        raised: &[Cell],
        kept: &[bool],
    ) -> Attempt<Cell> {
        let ty = self.type_of(var)?;
        let (args, result) = self.split_type(ty, kept.len())?;
        let mut types = self.list([])?;
        for &constant in raised {
            types.push(self.type_of(constant)?)?;
        }
        types.extend(
            args.iter()
                .zip(kept)
                .filter_map(|(&arg, &is_kept)| is_kept.then_some(arg)),
        )?;
        self.function_type(&types, result)
    }

    /// The type of a variable that stands for `non_pattern`, applied to the first `count`
    /// arguments of `var` and to `depth` bound variables.
    pub(super) fn stand_in_type(
        &mut self,
        var: Cell,
        count: usize,
        depth: u32,
        non_pattern: Cell,
    ) -> Attempt<Cell> {
        let (var_type, head_type) = (
            self.type_of(var)?,
            self.type_of(self.reducer.heap.app_head(non_pattern))?,
        );
        let (mut args, _) = self.split_type(var_type, count)?;
        let (_, result) = self.split_type(head_type, non_pattern.arg_count() as usize)?;
        for _ in 0..depth {
            args.push(self.unknown_type()?)?;
        }
        self.function_type(&args, result)
    }

    /// The type of the head of a rigid `term`, and how many of its arguments are carried types.
    pub(super) fn head_type(&mut self, program: &Program, term: Cell) -> Attempt<(Cell, u32)> {
        let heap = &mut self.reducer.heap;
        let kind = match term.tag() {
            Tag::Struct => {
                let constant = heap.symbols.constant(term.symbol());
                return self.constant_type(program, constant, term);
            }
            Tag::Int | Tag::BigInt => Builtin::TypeInt,
            Tag::Real => Builtin::TypeReal,
            Tag::Str => Builtin::TypeString,
            _ => {
                let head = self.head_atom(term);
                return Ok((self.type_of(head)?, 0));
            }
        };
        Ok((heap.symbols.bare(kind.id()), 0))
    }

    fn constant_type(
        &mut self,
        program: &Program,
        id: ConstId,
        term: Cell,
    ) -> Attempt<(Cell, u32)> {
        let constant = program.constant(id);
        let Some(declared) = constant.ty else {
            return Ok((self.unknown_type()?, 0));
        };
        let mut vars = self.list((0..constant.carried).map(|at| self.heap().arg(term, at)))?;
        for _ in constant.carried..constant.type_vars {
            vars.push(self.unknown_type()?)?;
        }
        let mut loading = Loading::new(self.heap(), &program.unit.terms, |_, var| {
            Ok(vars[var.0 as usize])
        });
        Ok((
            loading.load(&mut self.reducer.heap, declared)?,
            constant.carried,
        ))
    }

    /// Makes both sides of a pair have type `ty`, which fills in unknown types from their use.
    pub(super) fn infer(&mut self, program: &Program, sides: [Cell; 2], ty: Cell) -> Attempt {
        let mut binders = Binders {
            inner: self.list([])?,
            outer: self.list([])?,
        };
        // A term, its type, and how many binders it is under.
        let mut work = self.list([(sides[1], ty, 0), (sides[0], ty, 0)])?;
        while let Some((term, ty, depth)) = work.pop() {
            self.reducer.heap.pulse()?;
            binders.inner.truncate(depth);
            let term = self.reducer.whnf(term)?;
            if is_abstraction(term) {
                let (args, result) = self.split_type(ty, 1)?;
                binders.inner.push(args[0])?;
                work.push((self.reducer.body(term)?, result, depth + 1))?;
                continue;
            }
            let head = self.head_atom(term);
            let (head_type, carried) = match head.tag() {
                Tag::Index => (self.bound_type(head.id() as usize, &mut binders)?, 0),
                _ => self.head_type(program, term)?,
            };
            let (args, count) = self.reducer.heap.arguments(term);
            let (arg_types, result) = self.split_type(head_type, (count - carried) as usize)?;
            self.unify(result, ty)?;
            let typed = (carried..count).zip(arg_types.iter()).rev();
            work.extend(typed.map(|(at, &ty)| (self.heap().get(args + at), ty, depth)))?;
        }
        Ok(())
    }

    fn bound_type(&mut self, index: usize, binders: &mut Binders) -> Attempt<Cell> {
        if let Some(position) = binders.inner.len().checked_sub(index) {
            return Ok(binders.inner[position]);
        }
        let beyond = index - binders.inner.len();
        while binders.outer.len() < beyond {
            binders.outer.push(self.unknown_type()?)?;
        }
        Ok(binders.outer[beyond - 1])
    }
}
