//! A term arena in which equal types are one node.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use crate::stack::guarded;
use crate::syntax::{Diagnostic, Span};
use crate::typed::{Builtin, ConstId, Node, TermId, Terms, VarId};

/// The most kinds and variables in a type, when it is written out in full.
const MAX_TYPE_SIZE: u32 = 1_000_000;

#[derive(Debug, Default)]
pub(super) struct Arena {
    pub terms: Terms,
    constants: HashMap<ConstId, TermId>,
    variables: Vec<TermId>,
    compound_types: HashTable<TermId>,
    hasher: DefaultHashBuilder,
    measures: HashMap<TermId, Measure>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Measure {
    pub size: u32,
    pub is_ground: bool,
}

impl Arena {
    pub fn constant(&mut self, id: ConstId) -> TermId {
        *self
            .constants
            .entry(id)
            .or_insert_with(|| self.terms.add(Node::Const(id)))
    }

    pub fn variable(&mut self, id: VarId) -> TermId {
        for next in self.variables.len() as u32..=id.0 {
            self.variables.push(self.terms.add(Node::Var(VarId(next))));
        }
        self.variables[id.0 as usize]
    }

    /// The type that `kind` makes of `args`.
    pub fn construct(&mut self, kind: ConstId, args: &[TermId]) -> TermId {
        let head = self.constant(kind);
        if args.is_empty() {
            return head;
        }
        let key = (kind, args);
        let hash = self.hasher.hash_one(key);
        if let Some(&known) = self
            .compound_types
            .find(hash, |&ty| parts(&self.terms, ty) == Some(key))
        {
            return known;
        }
        let measures = || args.iter().map(|&arg| self.measure(arg));
        let measure = Measure {
            size: measures().fold(1, |size, arg| arg.size.saturating_add(size)),
            is_ground: measures().all(|arg| arg.is_ground),
        };
        let ty = self.terms.apply(head, args);
        self.measures.insert(ty, measure);
        let rehash =
            |&ty: &TermId| parts(&self.terms, ty).map_or(0, |key| self.hasher.hash_one(key));
        self.compound_types.insert_unique(hash, ty, rehash);
        ty
    }

    pub fn measure(&self, ty: TermId) -> Measure {
        match self.terms.node(ty) {
            Node::App(..) => self.measures[&ty],
            leaf => Measure {
                size: 1,
                is_ground: !matches!(leaf, Node::Var(_)),
            },
        }
    }

    /// Refuses a type that would take too long to walk.
    pub fn limit(&self, ty: TermId, at: Span) -> Result<TermId, Diagnostic> {
        if self.measure(ty).size <= MAX_TYPE_SIZE {
            return Ok(ty);
        }
        let error = Diagnostic::error(at, "a type here is too large");
        Err(error.note(format!(
            "the limit is {MAX_TYPE_SIZE} symbols, with the type written out in full"
        )))
    }

    /// How many arguments a term of type `ty` takes, and the type that is then left.
    pub fn target(&self, mut ty: TermId) -> (usize, TermId) {
        let mut arity = 0;
        while let Some((ARROW, &[_, result])) = parts(&self.terms, ty) {
            (arity, ty) = (arity + 1, result);
        }
        (arity, ty)
    }

    /// Calls `visit` on each distinct variable of `ty`, from left to right.
    pub fn each_variable(&self, ty: TermId, mut visit: impl FnMut(VarId)) {
        let mut seen = hashbrown::HashSet::new();
        let mut to_do = vec![ty];
        while let Some(ty) = to_do.pop() {
            if self.measure(ty).is_ground || !seen.insert(ty) {
                continue;
            }
            match self.terms.spine(ty) {
                (Node::Var(variable), _) => visit(variable),
                (_, args) => to_do.extend(args.iter().rev()),
            }
        }
    }

    /// `ty` with each variable replaced by the type at its number in `values`.
    pub fn substitute(&mut self, ty: TermId, values: &[TermId]) -> TermId {
        self.substitute_sharing(ty, values, &mut HashMap::new())
    }

    fn substitute_sharing(
        &mut self,
        ty: TermId,
        values: &[TermId],
        done: &mut HashMap<TermId, TermId>,
    ) -> TermId {
        if let Some(&known) = done.get(&ty) {
            return known;
        }
        let (kind, mut args) = match self.terms.spine(ty) {
            (Node::Var(variable), _) => return values[variable.0 as usize],
            (Node::Const(kind), args) if !self.measure(ty).is_ground => (kind, args.to_vec()),
            _ => return ty,
        };
        for arg in &mut args {
            *arg = guarded(|| self.substitute_sharing(*arg, values, done));
        }
        let result = self.construct(kind, &args);
        done.insert(ty, result);
        result
    }
}

pub(super) const ARROW: ConstId = Builtin::TypeArrow.id();

/// The kind and arguments of a type that is not a variable.
pub(super) fn parts(terms: &Terms, ty: TermId) -> Option<(ConstId, &[TermId])> {
    match terms.spine(ty) {
        (Node::Const(kind), args) => Some((kind, args)),
        _ => None,
    }
}
