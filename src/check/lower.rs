//! Normal trees to terms of the typed core, with one numbering of variables for each clause.

use hashbrown::HashMap;

use super::arena::Arena;
use super::infer::Typed;
use super::link::Renaming;
use super::locals::{Owner, Owners};
use super::store::Ty;
use crate::stack::guarded;
use crate::syntax::{BinderId, Diagnostic, Expr, ExprId, Exprs};
use crate::typed::{Builtin, Node, TermId, VarId};

/// How many nodes splitting may add to a clause by copying its premises.
const MAX_GROWTH: usize = 5_000_000;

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

pub(super) struct Lowering<'a> {
    pub term: &'a mut Typed,
    pub arena: &'a mut Arena,
    pub owners: Owners,
    renaming: &'a Renaming,
    bindings: Vec<Binding>,
    /// The type of each variable made so far, and for a term variable the clause that binds it.
    variables: Vec<(Ty, Option<Owner>)>,
    free: HashMap<u32, VarId>,
    types: HashMap<Ty, TermId>,
    /// The arguments of the applications being built.
    stack: Vec<TermId>,
    fuel: usize,
}

impl<'a> Lowering<'a> {
    pub fn new(term: &'a mut Typed, arena: &'a mut Arena, renaming: &'a Renaming) -> Lowering<'a> {
        Lowering {
            fuel: MAX_GROWTH + 4 * term.tree.len(),
            term,
            arena,
            owners: Owners::default(),
            renaming,
            bindings: Vec::new(),
            variables: Vec::new(),
            free: HashMap::new(),
            types: HashMap::new(),
            stack: Vec::new(),
        }
    }

    pub fn spend(&mut self, nodes: usize) -> Result<(), Diagnostic> {
        self.fuel = self.fuel.checked_sub(nodes).ok_or_else(|| {
            Diagnostic::error(
                self.term.tree.span(self.term.root),
                "this clause is too large once it is split",
            )
            .note(format!(
                "each head gets its own copy of the premises, and the limit is {MAX_GROWTH} nodes"
            ))
        })?;
        Ok(())
    }

    pub fn binding(&self, binder: BinderId) -> Binding {
        self.bindings[binder.0 as usize]
    }

    pub fn bind(&mut self, binder: BinderId, binding: Binding) {
        let index = binder.0 as usize;
        self.bindings
            .resize(self.bindings.len().max(index + 1), binding);
        self.bindings[index] = binding;
    }

    /// Makes a variable for a quantifier of the current clause.
    pub fn quantify(&mut self, binder: BinderId, binding: fn(VarId) -> Binding) -> VarId {
        let variable = self.new_variable(
            self.term.binder_types[binder.0 as usize],
            Some(self.owners.current()),
        );
        self.bind(binder, binding(variable));
        variable
    }

    pub fn free_variable(&mut self, index: u32) -> VarId {
        let next = VarId(self.variables.len() as u32);
        let variable = *self.free.entry(index).or_insert(next);
        if variable == next {
            self.new_variable(
                self.term.variable_types.offset(index),
                Some(Owner::OUTERMOST),
            );
        }
        variable
    }

    fn new_variable(&mut self, ty: Ty, owner: Option<Owner>) -> VarId {
        self.variables.push((ty, owner));
        VarId(self.variables.len() as u32 - 1)
    }

    /// Ends a clause: gives the type of each of its variables, and starts the numbering anew.
    pub fn finish_variables(&mut self) -> Result<Vec<TermId>, Diagnostic> {
        let mut types = Vec::with_capacity(self.variables.len());
        // Writing a type may make more variables.
        while let Some(&(ty, owner)) = self.variables.get(types.len()) {
            let ty = self.ty(ty)?;
            owner
                .into_iter()
                .for_each(|owner| self.owners.note_use(self.arena, ty, owner));
            types.push(ty);
        }
        self.variables.clear();
        (self.free, self.types) = Default::default();
        Ok(types)
    }

    /// Writes `id`, which stands under `depth` abstractions.
    pub fn term(&mut self, id: ExprId, depth: u32) -> Result<TermId, Diagnostic> {
        self.spend(1)?;
        let node = match self.term.tree[id] {
            Expr::Constant => return self.application(id, None, depth),
            Expr::Apply(head, args) => {
                return guarded(|| self.application(head, Some(args), depth));
            }
            Expr::List(elements, tail) => return guarded(|| self.list(elements, tail, depth)),
            Expr::Annotated(inner, _) => return guarded(|| self.term(inner, depth)),
            Expr::Variable(index) => Node::Var(self.free_variable(index)),
            Expr::Bound(binder) => match self.binding(binder) {
                Binding::Level(level) => Node::Bound(depth - level),
                Binding::Variable(variable) | Binding::Constant(variable) => Node::Var(variable),
            },
            Expr::Int(number) => Node::Int(number),
            Expr::Real(number) => Node::Real(number),
            Expr::String(start, end) => {
                self.spend((end - start) as usize / 256)?;
                return Ok(self
                    .arena
                    .terms
                    .add_string(&self.term.tree.bytes[start as usize..end as usize]));
            }
            Expr::Lambda(binder, body) => {
                self.bind(binder, Binding::Level(depth));
                Node::Lam(guarded(|| self.term(body, depth + 1))?)
            }
        };
        Ok(match node {
            Node::Var(variable) => self.arena.variable(variable),
            _ => self.arena.terms.add(node),
        })
    }

    fn application(
        &mut self,
        head: ExprId,
        args: Option<Exprs>,
        depth: u32,
    ) -> Result<TermId, Diagnostic> {
        let base = self.stack.len();
        let head = match self.term.tree[head] {
            Expr::Constant => self.constant(head)?,
            _ => self.term(head, depth)?,
        };
        if let Some(args) = args {
            self.push_all(args, depth)?;
        }
        let applied = self.arena.terms.apply(head, &self.stack[base..]);
        self.stack.truncate(base);
        Ok(applied)
    }

    /// Writes a constant, and pushes the types that it carries.
    fn constant(&mut self, id: ExprId) -> Result<TermId, Diagnostic> {
        let occurrence = self.term.occurrences[id.0 as usize];
        for index in 0..occurrence.carried {
            let ty = self.carried_type(occurrence.instances.offset(index))?;
            self.stack.push(ty);
        }
        Ok(self.arena.constant(self.renaming.apply(occurrence.symbol)))
    }

    pub fn carried_type(&mut self, ty: Ty) -> Result<TermId, Diagnostic> {
        let ty = self.ty(ty)?;
        self.owners.note_use(self.arena, ty, self.owners.current());
        Ok(ty)
    }

    fn push_all(&mut self, exprs: Exprs, depth: u32) -> Result<(), Diagnostic> {
        for index in 0..self.term.tree.list(exprs).len() {
            let term = self.term(self.term.tree.list(exprs)[index], depth)?;
            self.stack.push(term);
        }
        Ok(())
    }

    fn list(
        &mut self,
        elements: Exprs,
        tail: Option<ExprId>,
        depth: u32,
    ) -> Result<TermId, Diagnostic> {
        let base = self.stack.len();
        self.push_all(elements, depth)?;
        let end = match tail {
            Some(tail) => self.term(tail, depth)?,
            None => self.arena.constant(Builtin::Nil.id()),
        };
        let cons = self.arena.constant(Builtin::Cons.id());
        Ok(self.stack.drain(base..).rfold(end, |rest, element| {
            self.arena.terms.apply(cons, &[element, rest])
        }))
    }

    pub fn ty(&mut self, ty: Ty) -> Result<TermId, Diagnostic> {
        let ty = self.term.store.find(ty);
        if let Some((kind, [])) = self.term.store.view(ty) {
            return Ok(self.arena.constant(self.renaming.apply(kind)));
        }
        if let Some(&known) = self.types.get(&ty) {
            return Ok(known);
        }
        self.spend(1)?;
        let written = match self.term.store.view(ty) {
            Some((kind, args)) => {
                let parts = args.to_vec();
                let mut args = Vec::with_capacity(parts.len());
                for part in parts {
                    args.push(guarded(|| self.ty(part))?);
                }
                let written = self.arena.construct(self.renaming.apply(kind), &args);
                self.arena
                    .limit(written, self.term.tree.span(self.term.root))?
            }
            None => {
                let variable = self.new_variable(ty, None);
                self.arena.variable(variable)
            }
        };
        self.types.insert(ty, written);
        Ok(written)
    }
}
