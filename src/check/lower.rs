//! Normal trees to terms of the typed core, with one numbering of variables for each clause.

use std::ops::Range;

use hashbrown::HashMap;

use super::allowance;
use super::arena::Arena;
use super::infer::Typed;
use super::link::Renaming;
use super::locals::{Owner, Owners};
use super::store::{Made, Ty};
use super::unanswered::Census;
use crate::stack::deeper;
use crate::syntax::{BinderId, Diagnostic, Expr, ExprId, Exprs, Span, too_deep};
use crate::typed::{Builtin, Node, Run, TermId, VarId};

/// How many nodes splitting may add to a clause by copying its premises.
const MAX_GROWTH: usize = 5_000_000;
/// How many bytes of a string count as one node.
const STRING_BYTES_PER_NODE: usize = 128;

/// What a binder of the tree has become.
#[derive(Clone, Copy)]
pub(super) enum Binding {
    /// An abstraction that stays, under so many others.
    Level(u32),
    /// The variable of a `sigma` goal, or of the `pi` of a clause.
    Variable(VarId),
    /// The constant of a `pi` goal.
    Constant(VarId),
}

/// The arrays that lowering keeps from one clause to the next.
#[derive(Default)]
pub(super) struct Buffers {
    pub owners: Owners,
    pub census: Census,
    bindings: Vec<Binding>,
    /// The type of each variable made so far, and for a term variable the clause that binds it.
    variables: Vec<(Ty, Option<Owner>)>,
    /// Where each of them is named. A type variable is not.
    names: Vec<Range<u32>>,
    /// What each variable of the tree has become, if it has occurred.
    free: Vec<Option<VarId>>,
    /// The entries of `free` that are set.
    occurred: Vec<u32>,
    types: HashMap<Ty, TermId>,
    /// The arguments of the applications being built.
    stack: Vec<TermId>,
}

impl Buffers {
    /// Starts the numbering of variables anew.
    fn forget_variables(&mut self) {
        self.variables.clear();
        self.names.clear();
        for index in self.occurred.drain(..) {
            self.free[index as usize] = None;
        }
        // Clearing takes time in the capacity, so one huge clause must not slow all that follow.
        match self.types.capacity() > 1000 {
            true => self.types = HashMap::new(),
            false => self.types.clear(),
        }
    }
}

pub(super) struct Lowering<'a, 'd> {
    pub term: &'a mut Typed<'d>,
    pub arena: &'a mut Arena,
    pub work: &'a mut Buffers,
    pub renaming: &'a Renaming,
    /// How many more nodes may be written before more must be paid for.
    fuel: usize,
    /// How many more can be had at all.
    reserve: usize,
}

impl<'a, 'd> Lowering<'a, 'd> {
    pub fn new(
        term: &'a mut Typed<'d>,
        arena: &'a mut Arena,
        renaming: &'a Renaming,
        work: &'a mut Buffers,
    ) -> Lowering<'a, 'd> {
        work.forget_variables();
        work.owners.clear();
        work.stack.clear();
        if work.free.len() < term.tree.variables.len() {
            work.free.resize(term.tree.variables.len(), None);
        }
        Lowering {
            fuel: 0,
            reserve: MAX_GROWTH + 4 * term.tree.len(),
            term,
            arena,
            work,
            renaming,
        }
    }

    #[inline]
    pub fn spend(&mut self, nodes: usize) -> Result<(), Diagnostic> {
        if nodes > self.fuel {
            self.refuel(nodes)?;
        }
        self.fuel -= nodes;
        Ok(())
    }

    #[inline(never)]
    fn refuel(&mut self, nodes: usize) -> Result<(), Diagnostic> {
        const LUMP: usize = 128;
        let more = nodes.max(LUMP).min(self.reserve);
        (self.fuel, self.reserve) = (self.fuel + more, self.reserve - more);
        let paid = self.term.store.allowance.pay(more, allowance::TERM_NODE);
        if nodes <= self.fuel && paid.is_ok() {
            return Ok(());
        }
        let error = Diagnostic::error(self.whole(), "this clause is too large once it is split");
        Err(error.note(format!(
            "each head gets its own copy of the premises, and the limit is {MAX_GROWTH} nodes"
        )))
    }

    pub fn whole(&self) -> Span {
        self.term.tree.span(self.term.root)
    }

    /// Runs `work` one level further down the native stack.
    #[inline(always)]
    fn descend<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        deeper(|| work(self)).unwrap_or_else(|_| Err(too_deep(self.whole())))
    }

    pub fn binding(&self, binder: BinderId) -> Binding {
        self.work.bindings[binder.0 as usize]
    }

    pub fn bind(&mut self, binder: BinderId, binding: Binding) {
        let index = binder.0 as usize;
        self.work
            .bindings
            .resize(self.work.bindings.len().max(index + 1), binding);
        self.work.bindings[index] = binding;
    }

    /// Makes a variable for a quantifier of the current clause.
    pub fn quantify(&mut self, binder: BinderId, binding: fn(VarId) -> Binding) -> VarId {
        let variable = self.new_variable(
            self.term.binder_types[binder.0 as usize],
            Some(self.work.owners.current()),
        );
        self.bind(binder, binding(variable));
        variable
    }

    #[inline]
    pub fn free_variable(&mut self, index: u32) -> VarId {
        self.work.free[index as usize].unwrap_or_else(|| {
            let ty = self.term.variable_types.offset(index);
            let variable = self.new_variable(ty, Some(Owner::OUTERMOST));
            self.work.free[index as usize] = Some(variable);
            self.work.occurred.push(index);
            self.name(variable, self.term.tree.variables[index as usize].first);
            variable
        })
    }

    fn new_variable(&mut self, ty: Ty, owner: Option<Owner>) -> VarId {
        self.work.variables.push((ty, owner));
        self.work.names.push(0..0);
        VarId(self.work.variables.len() as u32 - 1)
    }

    fn name(&mut self, variable: VarId, name: Span) {
        self.work.names[variable.0 as usize] = name.start..name.end;
    }

    /// Ends a clause: gives the type of each of its variables, and starts the numbering anew.
    pub fn finish_variables(&mut self) -> Result<Run, Diagnostic> {
        // Writing a type may make more variables.
        while let Some(&(ty, owner)) = self.work.variables.get(self.work.stack.len()) {
            let ty = self.ty(ty)?;
            if let Some(owner) = owner {
                self.work.owners.note_use(ty, owner);
            }
            self.work.stack.push(ty);
        }
        let types = self.arena.terms.add_list(&self.work.stack);
        for (variable, name) in (0..).map(VarId).zip(&self.work.names) {
            if !name.is_empty() {
                self.arena
                    .terms
                    .name_variable(types, variable, name.clone());
            }
        }
        self.work.stack.clear();
        self.work.forget_variables();
        Ok(types)
    }

    /// Writes `id`, which stands under `depth` abstractions.
    #[inline(always)]
    pub fn term(&mut self, id: ExprId, depth: u32) -> Result<TermId, Diagnostic> {
        self.spend(1)?;
        match self.term.tree[id] {
            Expr::Variable(index) => {
                let variable = self.free_variable(index);
                Ok(self.arena.variable(variable))
            }
            _ => self.nested_term(id, depth),
        }
    }

    #[inline(never)]
    fn nested_term(&mut self, id: ExprId, depth: u32) -> Result<TermId, Diagnostic> {
        self.descend(|this| this.other_term(id, depth))
    }

    #[inline(always)]
    fn other_term(&mut self, id: ExprId, depth: u32) -> Result<TermId, Diagnostic> {
        let node = match self.term.tree[id] {
            Expr::Constant | Expr::Apply(..) => return self.application(id, depth),
            Expr::List(elements, tail) => return self.list(elements, tail, depth),
            Expr::Annotated(inner, _) => return self.term(inner, depth),
            Expr::Variable(_) => return self.term(id, depth),
            Expr::Bound(binder) => match self.binding(binder) {
                Binding::Level(level) => Node::Bound(depth - level),
                Binding::Variable(variable) | Binding::Constant(variable) => {
                    self.name(variable, self.term.tree.span(id));
                    return Ok(self.arena.variable(variable));
                }
            },
            Expr::Int(number) => Node::Int(number),
            Expr::Real(number) => Node::Real(number),
            Expr::String(start, end) => {
                self.spend((end - start) as usize / STRING_BYTES_PER_NODE)?;
                let bytes = &self.term.tree.bytes[start as usize..end as usize];
                return Ok(self.arena.terms.add_string(bytes));
            }
            Expr::Lambda(binder, body) => {
                self.bind(binder, Binding::Level(depth));
                Node::Lam(self.term(body, depth + 1)?)
            }
        };
        Ok(self.arena.terms.add(node))
    }

    #[inline(always)]
    fn application(&mut self, id: ExprId, depth: u32) -> Result<TermId, Diagnostic> {
        let base = self.work.stack.len();
        let (head, args) = match self.term.tree[id] {
            Expr::Apply(head, args) => (head, args),
            _ => (id, Exprs::default()),
        };
        let head = match self.term.tree[head] {
            Expr::Constant => self.constant(head)?,
            _ => self.term(head, depth)?,
        };
        self.push_all(args, depth)?;
        let applied = self.arena.terms.apply(head, &self.work.stack[base..]);
        self.work.stack.truncate(base);
        Ok(applied)
    }

    /// Writes a constant, and pushes the types that it carries.
    #[inline(always)]
    fn constant(&mut self, id: ExprId) -> Result<TermId, Diagnostic> {
        let occurrence = self.term.occurrences[id.0 as usize];
        if occurrence.carried > 3 {
            self.spend(occurrence.carried as usize / 4)?;
        }
        for index in 0..occurrence.carried {
            let ty = self.carried_type(occurrence.instances.offset(index))?;
            self.work.stack.push(ty);
        }
        let constant = self.renaming.apply(occurrence.symbol);
        self.work.census.mention(constant);
        Ok(self.arena.constant(constant))
    }

    pub fn carried_type(&mut self, ty: Ty) -> Result<TermId, Diagnostic> {
        let ty = self.ty(ty)?;
        self.work.owners.note_use(ty, self.work.owners.current());
        Ok(ty)
    }

    #[inline(always)]
    fn push_all(&mut self, exprs: Exprs, depth: u32) -> Result<(), Diagnostic> {
        for index in 0..exprs.len() {
            let term = self.term(self.term.tree.element(exprs, index), depth)?;
            self.work.stack.push(term);
        }
        Ok(())
    }

    #[inline(never)]
    fn list(
        &mut self,
        elements: Exprs,
        tail: Option<ExprId>,
        depth: u32,
    ) -> Result<TermId, Diagnostic> {
        let base = self.work.stack.len();
        self.push_all(elements, depth)?;
        let end = match tail {
            Some(tail) => self.term(tail, depth)?,
            None => self.arena.constant(Builtin::Nil.id()),
        };
        let cons = self.arena.constant(Builtin::Cons.id());
        Ok(self.work.stack.drain(base..).rfold(end, |rest, element| {
            self.arena.terms.apply(cons, &[element, rest])
        }))
    }

    pub fn ty(&mut self, ty: Ty) -> Result<TermId, Diagnostic> {
        let ty = self.term.store.find(ty);
        let made = self.term.store.view(ty);
        if let Some(Made { kind, arity: 0, .. }) = made {
            return Ok(self.arena.constant(self.renaming.apply(kind)));
        }
        if let Some(&known) = self.work.types.get(&ty) {
            return Ok(known);
        }
        self.spend(1)?;
        let written = match made {
            Some(made) => self.descend(|this| this.compound_type(made))?,
            None => {
                let variable = self.new_variable(ty, None);
                self.arena.variable(variable)
            }
        };
        self.work.types.insert(ty, written);
        Ok(written)
    }

    fn compound_type(&mut self, made: Made) -> Result<TermId, Diagnostic> {
        self.spend(made.arity as usize / 4)?;
        let base = self.work.stack.len();
        for index in 0..made.arity {
            let argument = self.ty(self.term.store.argument(made, index))?;
            self.work.stack.push(argument);
        }
        let kind = self.renaming.apply(made.kind);
        let written = self.arena.construct(kind, &self.work.stack[base..]);
        self.work.stack.truncate(base);
        self.arena.limit(written, self.whole())
    }
}
