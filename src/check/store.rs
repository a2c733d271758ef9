//! The types of one clause while they are being inferred: a union-find graph.
//!
//! A full occurs check at each binding would make deeply nested terms quadratic. So the check
//! gives up on a large type, and one search for cycles at the end makes up for all that it missed.

use hashbrown::HashMap;

use super::arena::{ARROW, Arena};
use crate::stack::guarded;
use crate::typed::{Builtin, ConstId, Node, TermId};

/// How many nodes an occurs check visits before it gives up.
const OCCURS_BUDGET: u32 = 200;
/// A declared type of more nodes than this keeps its sharing when it is instantiated.
const SMALL_TYPE: u32 = 100;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Ty(u32);

impl Ty {
    pub const O: Ty = Ty(0);
    pub const INT: Ty = Ty(1);
    pub const REAL: Ty = Ty(2);
    pub const STRING: Ty = Ty(3);

    /// The variable made `places` after this one.
    pub fn offset(self, places: u32) -> Ty {
        Ty(self.0 + places)
    }
}

const BASE_TYPES: [Builtin; 4] = [
    Builtin::TypeO,
    Builtin::TypeInt,
    Builtin::TypeReal,
    Builtin::TypeString,
];

#[derive(Clone, Copy, Debug)]
enum TypeNode {
    Open,
    Same(Ty),
    /// A kind, with a range of `Store::args`.
    Made(ConstId, u32, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Clash {
    /// These two kinds would have to be one.
    Different(ConstId, ConstId),
    /// A type would have to contain itself.
    Circular,
}

#[derive(Debug)]
pub(super) struct Store {
    nodes: Vec<TypeNode>,
    args: Vec<Ty>,
    /// What the current unification has overwritten.
    trail: Vec<(Ty, TypeNode)>,
    /// An occurs check has given up.
    may_have_cycle: bool,
}

impl Store {
    pub fn with_capacity(nodes: usize) -> Store {
        let mut store = Store {
            nodes: Vec::with_capacity(nodes + BASE_TYPES.len()),
            args: Vec::with_capacity(nodes),
            trail: Vec::new(),
            may_have_cycle: false,
        };
        store
            .nodes
            .extend(BASE_TYPES.map(|kind| TypeNode::Made(kind.id(), 0, 0)));
        store
    }

    /// Makes `count` consecutive variables, and gives the first.
    pub fn fresh(&mut self, count: u32) -> Ty {
        let first = self.nodes.len();
        self.nodes.resize(first + count as usize, TypeNode::Open);
        Ty(first as u32)
    }

    pub fn construct(&mut self, kind: ConstId, args: &[Ty]) -> Ty {
        if let Some(base) = BASE_TYPES.iter().position(|base| base.id() == kind) {
            return Ty(base as u32);
        }
        let start = self.args.len() as u32;
        self.args.extend_from_slice(args);
        self.nodes
            .push(TypeNode::Made(kind, start, self.args.len() as u32));
        Ty(self.nodes.len() as u32 - 1)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The declared type `ty`, with its variables read as those from `first` on.
    pub fn instantiate(&mut self, declared: &Arena, ty: TermId, first: Ty) -> Ty {
        let mut shared = (declared.measure(ty).size > SMALL_TYPE).then(HashMap::new);
        self.copy(declared, ty, first, &mut shared)
    }

    /// The body of an abbreviation, for these arguments.
    pub fn expand(&mut self, declared: &Arena, body: TermId, args: &[Ty]) -> Ty {
        let first = self.fresh(0);
        self.nodes
            .extend(args.iter().map(|&arg| TypeNode::Same(arg)));
        self.instantiate(declared, body, first)
    }

    fn copy(
        &mut self,
        declared: &Arena,
        ty: TermId,
        first: Ty,
        shared: &mut Option<HashMap<TermId, Ty>>,
    ) -> Ty {
        let (kind, args) = match declared.terms.spine(ty) {
            (Node::Const(kind), []) => return self.construct(kind, &[]),
            (Node::Const(kind), args) => (kind, args),
            (Node::Var(variable), _) => return first.offset(variable.0),
            _ => unreachable!("a type is made of kinds and variables"),
        };
        if let Some(&known) = shared.as_ref().and_then(|shared| shared.get(&ty)) {
            return known;
        }
        let start = self.args.len();
        self.args.resize(start + args.len(), Ty::O);
        for (slot, &arg) in (start..).zip(args) {
            self.args[slot] = match shared {
                Some(_) => guarded(|| self.copy(declared, arg, first, shared)),
                None => self.copy(declared, arg, first, shared),
            };
        }
        let copy = Ty(self.nodes.len() as u32);
        self.nodes.push(TypeNode::Made(
            kind,
            start as u32,
            (start + args.len()) as u32,
        ));
        shared
            .iter_mut()
            .for_each(|shared| shared.extend([(ty, copy)]));
        copy
    }

    /// The representative of `ty`.
    pub fn find(&mut self, mut ty: Ty) -> Ty {
        while let TypeNode::Same(next) = self.nodes[ty.0 as usize] {
            if let shortcut @ TypeNode::Same(_) = self.nodes[next.0 as usize] {
                self.set(ty, shortcut);
            }
            ty = next;
        }
        ty
    }

    /// The kind and arguments of `ty`, or none if it is still a variable.
    pub fn view(&mut self, ty: Ty) -> Option<(ConstId, &[Ty])> {
        let ty = self.find(ty);
        match self.nodes[ty.0 as usize] {
            TypeNode::Made(kind, start, end) => {
                Some((kind, &self.args[start as usize..end as usize]))
            }
            _ => None,
        }
    }

    /// The argument and result of `ty`, which becomes a function type if it is still a variable.
    pub fn as_function(&mut self, ty: Ty) -> Option<(Ty, Ty)> {
        match self.view(ty) {
            Some((ARROW, &[argument, result])) => Some((argument, result)),
            Some(_) => None,
            None => {
                let argument = self.fresh(2);
                let function = self.construct(ARROW, &[argument, argument.offset(1)]);
                self.unify(ty, function)
                    .ok()
                    .map(|()| (argument, argument.offset(1)))
            }
        }
    }

    fn set(&mut self, ty: Ty, node: TypeNode) {
        self.trail
            .push((ty, std::mem::replace(&mut self.nodes[ty.0 as usize], node)));
    }

    /// Makes two types equal. If that fails, both are left as they were.
    pub fn unify(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        self.trail.clear();
        let result = self.join(left, right);
        while let Some((ty, node)) = self.trail.pop().filter(|_| result.is_err()) {
            self.nodes[ty.0 as usize] = node;
        }
        result
    }

    fn join(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        let (left, right) = (self.find(left), self.find(right));
        match (self.nodes[left.0 as usize], self.nodes[right.0 as usize]) {
            _ if left == right => Ok(()),
            (TypeNode::Made(kind, ..), TypeNode::Made(other, ..)) if kind != other => {
                Err(Clash::Different(kind, other))
            }
            (TypeNode::Made(_, start, end), TypeNode::Made(_, other_start, _)) => {
                // Merging first ends the walk round a cycle, but would hide one from the occurs check.
                if self.may_have_cycle {
                    self.merge(left, right);
                }
                for (a, b) in (start..end).zip(other_start..) {
                    guarded(|| self.join(self.args[a as usize], self.args[b as usize]))?;
                }
                self.merge(left, right);
                Ok(())
            }
            (TypeNode::Made(..), _) => self.bind(right, left),
            (_, TypeNode::Made(..)) => self.bind(left, right),
            _ => {
                self.merge(left, right);
                Ok(())
            }
        }
    }

    fn merge(&mut self, left: Ty, right: Ty) {
        let (left, right) = (self.find(left).0, self.find(right).0);
        if left != right {
            self.set(Ty(left.max(right)), TypeNode::Same(Ty(left.min(right))));
        }
    }

    fn bind(&mut self, variable: Ty, ty: Ty) -> Result<(), Clash> {
        if self.occurs(variable, ty, &mut { OCCURS_BUDGET }) {
            return Err(Clash::Circular);
        }
        self.set(variable, TypeNode::Same(ty));
        Ok(())
    }

    fn occurs(&mut self, variable: Ty, ty: Ty, budget: &mut u32) -> bool {
        let ty = self.find(ty);
        let TypeNode::Made(_, start, end) = self.nodes[ty.0 as usize] else {
            return ty == variable;
        };
        let Some(left) = budget.checked_sub(end - start) else {
            self.may_have_cycle = true;
            return false;
        };
        *budget = left;
        (start..end).any(|arg| self.occurs(variable, self.args[arg as usize], budget))
    }

    /// Whether some type contains itself.
    pub fn has_cycle(&mut self) -> bool {
        if !self.may_have_cycle {
            return false;
        }
        let mut visits = vec![Visit::NotYet; self.nodes.len()];
        (0..self.nodes.len() as u32).any(|ty| self.reaches_cycle(Ty(ty), &mut visits))
    }

    fn reaches_cycle(&mut self, ty: Ty, visits: &mut [Visit]) -> bool {
        let index = self.find(ty).0 as usize;
        let (Visit::NotYet, TypeNode::Made(_, start, end)) = (visits[index], self.nodes[index])
        else {
            return visits[index] == Visit::Open;
        };
        visits[index] = Visit::Open;
        let found =
            (start..end).any(|arg| guarded(|| self.reaches_cycle(self.args[arg as usize], visits)));
        visits[index] = Visit::Done;
        found
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    NotYet,
    Open,
    Done,
}
