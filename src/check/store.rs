//! The types of one clause while they are being inferred: a union-find graph.
//!
//! A declared type without variables is never copied in. It is named by its place among the
//! declared types, where equal types are one node, so most unifications are one comparison.
//!
//! A full occurs check at each binding would make deeply nested terms quadratic. So the check
//! gives up on a large type, and one search for cycles at the end makes up for all that it missed.

use hashbrown::HashMap;

use super::allowance::{self, Allowance};
use super::arena::{ARROW, Arena, parts};
use crate::stack::deeper;
use crate::typed::{Builtin, ConstId, Node, TermId};

/// The most nodes that inference may make for one clause.
pub(super) const MAX_TYPE_NODES: usize = 20_000_000;
/// How many nodes an occurs check visits before it gives up.
const OCCURS_BUDGET: u32 = 200;
/// A declared type of more nodes than this keeps its sharing when it is instantiated.
const SMALL_TYPE: u32 = 100;

/// A node of the store or, if its top bit is set, a declared type without variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Ty(u32);

impl Ty {
    const DECLARED: u32 = 1 << 31;

    pub const O: Ty = Ty::built_in(Builtin::TypeO);
    pub const INT: Ty = Ty::built_in(Builtin::TypeInt);
    pub const REAL: Ty = Ty::built_in(Builtin::TypeReal);
    pub const STRING: Ty = Ty::built_in(Builtin::TypeString);

    /// The declared types start with the built-in kinds, in order.
    const fn built_in(kind: Builtin) -> Ty {
        Ty::declared(TermId(kind.id().0))
    }

    /// An arena holds at most a gigabyte, so its ids leave the top bit free.
    pub const fn declared(ty: TermId) -> Ty {
        Ty(ty.0 | Ty::DECLARED)
    }

    fn as_declared(self) -> TermId {
        TermId(self.0 & !Ty::DECLARED)
    }

    /// The variable made `places` after this one.
    pub fn offset(self, places: u32) -> Ty {
        Ty(self.0 + places)
    }
}

#[derive(Clone, Copy, Debug)]
enum TypeNode {
    Open,
    Same(Ty),
    /// A kind, with a range of `Store::args`.
    Made(ConstId, u32, u32),
}

/// A type that is not a variable. [`Store::argument`] gives its arguments.
#[derive(Clone, Copy, Debug)]
pub(super) struct Made<'a> {
    pub kind: ConstId,
    pub arity: u32,
    arguments: TypeArguments<'a>,
}

#[derive(Clone, Copy, Debug)]
enum TypeArguments<'a> {
    Declared(&'a [TermId]),
    /// From this index of `Store::args` on.
    Stored(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Clash {
    /// These two kinds would have to be one.
    Different(ConstId, ConstId),
    /// A type would have to contain itself.
    Circular,
}

/// Why a store has stopped doing its work. Its types then mean nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exhaustion {
    TooLarge,
    TooDeep,
}

#[derive(Debug)]
pub(super) struct Store<'a> {
    declared: &'a Arena,
    nodes: Vec<TypeNode>,
    args: Vec<Ty>,
    /// What the current unification has overwritten.
    trail: Vec<(Ty, TypeNode)>,
    /// An occurs check has given up.
    may_have_cycle: bool,
    /// How many nodes and arguments have been paid for.
    paid: usize,
    pub allowance: Allowance,
    pub exhaustion: Option<Exhaustion>,
}

impl<'a> Store<'a> {
    pub fn new(declared: &'a Arena) -> Store<'a> {
        Store {
            declared,
            nodes: Vec::new(),
            args: Vec::new(),
            trail: Vec::new(),
            may_have_cycle: false,
            paid: 0,
            allowance: Allowance::unlimited(),
            exhaustion: None,
        }
    }

    /// Forgets every type, and keeps the memory for the next clause.
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.args.clear();
        self.trail.clear();
        self.paid = self.paid.min(MAX_TYPE_NODES);
        (self.may_have_cycle, self.exhaustion) = (false, None);
    }

    /// Whether work may go on. It pays for what has been made since the last call.
    #[inline]
    pub fn has_room(&mut self) -> bool {
        if self.nodes.len() + self.args.len() > self.paid {
            self.pay();
        }
        self.exhaustion.is_none()
    }

    #[cold]
    fn pay(&mut self) {
        const AHEAD: usize = 256;
        let owed = self.nodes.len() + self.args.len() + AHEAD - self.paid;
        self.paid += owed;
        // A kind of huge arity makes few nodes, but the arguments must keep to 32 bits too.
        if self.nodes.len() > MAX_TYPE_NODES
            || self.args.len() > 4 * MAX_TYPE_NODES
            || self.allowance.pay(owed, allowance::TYPE_NODE).is_err()
        {
            self.exhaustion = Some(Exhaustion::TooLarge);
        }
    }

    /// Runs `work` one level further down the native stack, or else gives `otherwise`.
    #[inline]
    fn descend<R>(&mut self, otherwise: R, work: impl FnOnce(&mut Self) -> R) -> R {
        if self.exhaustion.is_some() {
            return otherwise;
        }
        deeper(|| work(self)).unwrap_or_else(|_| {
            self.exhaustion = Some(Exhaustion::TooDeep);
            otherwise
        })
    }

    /// Makes `count` consecutive variables, and gives the first.
    #[inline]
    pub fn fresh(&mut self, count: u32) -> Ty {
        let first = self.nodes.len() as u32;
        for _ in 0..count {
            self.nodes.push(TypeNode::Open);
        }
        Ty(first)
    }

    pub fn construct(&mut self, kind: ConstId, args: &[Ty]) -> Ty {
        if let Some(builtin) = Builtin::from_id(kind).filter(|_| args.is_empty()) {
            return Ty::built_in(builtin);
        }
        let start = self.args.len();
        self.args.extend_from_slice(args);
        self.add_made(kind, start, args.len())
    }

    fn add_made(&mut self, kind: ConstId, start: usize, arity: usize) -> Ty {
        let node = TypeNode::Made(kind, start as u32, (start + arity) as u32);
        self.nodes.push(node);
        Ty(self.nodes.len() as u32 - 1)
    }

    /// The declared type `ty`, with its variables read as those from `first` on.
    #[inline]
    pub fn instantiate(&mut self, ty: TermId, first: Ty) -> Ty {
        let measure = self.declared.measure(ty);
        if measure.is_ground {
            Ty::declared(ty)
        } else if measure.size <= SMALL_TYPE {
            self.copy(ty, first, None)
        } else if self.has_room() {
            self.copy(ty, first, Some(&mut HashMap::new()))
        } else {
            Ty::O
        }
    }

    /// If the declared type `ty` is a kind applied to one variable, and `model` has that kind, binds
    /// the new variable to its argument. The variables are those from `first` on.
    pub fn adopt(&mut self, ty: TermId, first: Ty, model: Ty) -> bool {
        let terms = &self.declared.terms;
        if let Some((kind, &[argument])) = parts(terms, ty)
            && let Node::Var(variable) = terms.node(argument)
            && let Some(made) = self.view(model).filter(|made| made.kind == kind)
        {
            self.nodes[first.offset(variable.0).0 as usize] =
                TypeNode::Same(self.argument(made, 0));
            return true;
        }
        false
    }

    /// The body of an abbreviation, for these arguments.
    pub fn expand(&mut self, body: TermId, args: &[Ty]) -> Ty {
        if !self.has_room() {
            return Ty::O;
        }
        let first = self.fresh(0);
        self.nodes
            .extend(args.iter().map(|&arg| TypeNode::Same(arg)));
        self.instantiate(body, first)
    }

    /// Copies a declared type that has variables. A large one keeps its copies in `shared`.
    fn copy(&mut self, ty: TermId, first: Ty, mut shared: Option<&mut HashMap<TermId, Ty>>) -> Ty {
        let declared = self.declared;
        let (kind, args) = match declared.terms.spine(ty) {
            (Node::Const(kind), args) => (kind, args),
            (Node::Var(variable), _) => return first.offset(variable.0),
            _ => unreachable!("a type is made of kinds and variables"),
        };
        if let Some(&known) = shared.as_ref().and_then(|shared| shared.get(&ty)) {
            return known;
        }
        let start = self.args.len();
        self.args.extend(args.iter().map(|&arg| Ty::declared(arg)));
        for (slot, &arg) in (start..).zip(args) {
            self.args[slot] = match declared.terms.node(arg) {
                Node::Var(variable) => first.offset(variable.0),
                _ if declared.measure(arg).is_ground => continue,
                _ => self.descend(Ty::O, |this| this.copy(arg, first, shared.as_deref_mut())),
            };
        }
        let copy = self.add_made(kind, start, args.len());
        if let Some(shared) = shared {
            shared.insert(ty, copy);
        }
        copy
    }

    /// The node of `ty`, or none if it is a declared type.
    #[inline]
    fn node(&self, ty: Ty) -> Option<TypeNode> {
        self.nodes.get(ty.0 as usize).copied()
    }

    /// The representative of `ty`.
    #[inline]
    pub fn find(&mut self, mut ty: Ty) -> Ty {
        while let Some(TypeNode::Same(next)) = self.node(ty) {
            let Some(shortcut @ TypeNode::Same(_)) = self.node(next) else {
                return next;
            };
            self.set(ty, shortcut);
            ty = next;
        }
        ty
    }

    /// What `ty` is made of, or none if it is still a variable.
    #[inline]
    pub fn view(&mut self, ty: Ty) -> Option<Made<'a>> {
        let ty = self.find(ty);
        self.view_representative(ty)
    }

    #[inline]
    fn view_representative(&self, ty: Ty) -> Option<Made<'a>> {
        let (kind, arity, arguments) = match self.node(ty) {
            Some(TypeNode::Made(kind, start, end)) => {
                (kind, end - start, TypeArguments::Stored(start))
            }
            Some(_) => return None,
            None => {
                let (kind, args) = parts(&self.declared.terms, ty.as_declared())?;
                (kind, args.len() as u32, TypeArguments::Declared(args))
            }
        };
        Some(Made {
            kind,
            arity,
            arguments,
        })
    }

    #[inline]
    pub fn argument(&self, made: Made, index: u32) -> Ty {
        match made.arguments {
            TypeArguments::Declared(args) => Ty::declared(args[index as usize]),
            TypeArguments::Stored(start) => self.args[(start + index) as usize],
        }
    }

    /// The argument and result of `ty`, if it is known to be a function type.
    pub fn arrow(&mut self, ty: Ty) -> Option<(Ty, Ty)> {
        let made = self.view(ty).filter(|made| made.kind == ARROW)?;
        Some((self.argument(made, 0), self.argument(made, 1)))
    }

    /// The argument and result of `ty`, which becomes a function type if it is still a variable.
    pub fn as_function(&mut self, ty: Ty) -> Option<(Ty, Ty)> {
        let ty = self.find(ty);
        if let Some(TypeNode::Open) = self.node(ty) {
            let argument = self.fresh(2);
            let function = self.construct(ARROW, &[argument, argument.offset(1)]);
            self.nodes[ty.0 as usize] = TypeNode::Same(function);
        }
        self.arrow(ty)
    }

    fn set(&mut self, ty: Ty, node: TypeNode) {
        let old = std::mem::replace(&mut self.nodes[ty.0 as usize], node);
        self.trail.push((ty, old));
    }

    /// Makes two types equal. If that fails, both are left as they were.
    #[inline]
    pub fn unify(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        let (left, right) = (self.find(left), self.find(right));
        match (self.node(left), self.node(right)) {
            _ if left == right => {}
            (Some(TypeNode::Open), None) => self.nodes[left.0 as usize] = TypeNode::Same(right),
            (None, Some(TypeNode::Open)) => self.nodes[right.0 as usize] = TypeNode::Same(left),
            (Some(TypeNode::Open), Some(TypeNode::Open)) => {
                self.nodes[left.0.max(right.0) as usize] = TypeNode::Same(Ty(left.0.min(right.0)));
            }
            _ => return self.join_or_undo(left, right),
        }
        Ok(())
    }

    fn join_or_undo(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        self.trail.clear();
        self.join(left, right).inspect_err(|_| {
            while let Some((ty, node)) = self.trail.pop() {
                self.nodes[ty.0 as usize] = node;
            }
        })
    }

    /// Unifies two different representatives.
    fn join(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        match (
            self.view_representative(left),
            self.view_representative(right),
        ) {
            (Some(one), Some(other)) if one.kind != other.kind => {
                return Err(Clash::Different(one.kind, other.kind));
            }
            (Some(one), Some(other)) => {
                // Merging first ends the walk round a cycle, but would hide one from the occurs check.
                if self.may_have_cycle {
                    self.merge(left, right);
                }
                for index in 0..one.arity {
                    let a = self.find(self.argument(one, index));
                    let b = self.find(self.argument(other, index));
                    if a != b {
                        self.descend(Ok(()), |this| this.join(a, b))?;
                    }
                }
                let (left, right) = (self.find(left), self.find(right));
                self.merge(left, right);
            }
            (Some(_), None) => return self.bind(right, left),
            (None, Some(_)) => return self.bind(left, right),
            (None, None) => self.merge(left, right),
        }
        Ok(())
    }

    /// Makes one of two representatives stand for both: a declared type, or else the older.
    #[inline]
    fn merge(&mut self, left: Ty, right: Ty) {
        let age = |ty: Ty| ty.0 ^ Ty::DECLARED;
        let (kept, merged) = match age(left) < age(right) {
            true => (left, right),
            false => (right, left),
        };
        if kept != merged && self.node(merged).is_some() {
            self.set(merged, TypeNode::Same(kept));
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
        let Some(TypeNode::Made(_, start, end)) = self.node(ty) else {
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
        let ty = self.find(ty);
        let (index, Some(TypeNode::Made(_, start, end))) = (ty.0 as usize, self.node(ty)) else {
            return false;
        };
        if visits[index] != Visit::NotYet {
            return visits[index] == Visit::Open;
        }
        visits[index] = Visit::Open;
        let found = (start..end).any(|arg| {
            self.descend(false, |this| {
                this.reaches_cycle(this.args[arg as usize], visits)
            })
        });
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
