//! A term arena in which equal types are one node.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use crate::stack::{TooDeep, deeper};
use crate::syntax::{Diagnostic, Span};
use crate::typed::{Builtin, ConstId, Node, TermId, Terms, VarId};

/// The most kinds and variables in a type, when it is written out in full.
const MAX_TYPE_SIZE: u32 = 1_000_000;
/// The most memory that an arena may hold before more is added. No clause or type adds more than
/// 2.5 GB, so ids and offsets keep to 32 bits, and those of nodes to 28.
const MAX_BYTES: usize = 1 << 30;

#[derive(Debug, Default)]
pub(super) struct Arena {
    pub terms: Terms,
    /// A cache of `constants`, by number. A query uses too few to need it.
    numbered: Vec<Option<TermId>>,
    constants: HashMap<ConstId, TermId>,
    variables: Vec<TermId>,
    compound_types: HashTable<TermId>,
    hasher: DefaultHashBuilder,
    /// By node, up to the newest type. Only the entries of types mean anything.
    measures: Vec<Measure>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Measure {
    pub size: u32,
    pub is_ground: bool,
}

impl Arena {
    /// An arena in which each built-in kind is the node with its own number.
    pub fn with_built_in_kinds() -> Arena {
        let mut arena = Arena::default();
        for kind in Builtin::ALL.iter().take_while(|builtin| builtin.is_kind()) {
            arena.constant(kind.id());
        }
        arena
    }

    #[inline]
    pub fn constant(&mut self, id: ConstId) -> TermId {
        let known = self.numbered.get(id.0 as usize).copied().flatten();
        known.unwrap_or_else(|| self.seek_constant(id))
    }

    #[inline(never)]
    fn seek_constant(&mut self, id: ConstId) -> TermId {
        let entry = self.constants.entry(id);
        let node = *entry.or_insert_with(|| self.terms.add(Node::Const(id)));
        if let Some(slot) = self.numbered.get_mut(id.0 as usize) {
            *slot = Some(node);
        }
        node
    }

    /// Makes the first `count` constants quick to find.
    pub fn expect_constants(&mut self, count: usize) {
        self.numbered.resize(count, None);
    }

    #[inline]
    pub fn variable(&mut self, id: VarId) -> TermId {
        while self.variables.len() <= id.0 as usize {
            let next = VarId(self.variables.len() as u32);
            self.variables.push(self.terms.add(Node::Var(next)));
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
        self.measures.resize(ty.0 as usize + 1, measure);
        let rehash =
            |&ty: &TermId| parts(&self.terms, ty).map_or(0, |key| self.hasher.hash_one(key));
        self.compound_types.insert_unique(hash, ty, rehash);
        ty
    }

    #[inline]
    pub fn measure(&self, ty: TermId) -> Measure {
        match self.terms.node(ty) {
            Node::App(..) => self.measures[ty.0 as usize],
            leaf => Measure {
                size: 1,
                is_ground: !matches!(leaf, Node::Var(_)),
            },
        }
    }

    /// Refuses to add what is `at` to an arena that is full.
    #[inline]
    pub fn admit(&self, at: Span) -> Result<(), Diagnostic> {
        if self.terms.size() <= MAX_BYTES {
            return Ok(());
        }
        let limit = format!("the limit is {} MiB of terms", MAX_BYTES >> 20);
        Err(Diagnostic::error(at, "the program is too large").note(limit))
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

    /// The argument and result of `ty`, if it is a function type.
    #[inline]
    pub fn arrow(&self, ty: TermId) -> Option<(TermId, TermId)> {
        match parts(&self.terms, ty)? {
            (ARROW, &[argument, result]) => Some((argument, result)),
            _ => None,
        }
    }

    /// Whether the first argument of a term of type `ty` is a goal.
    pub fn takes_a_goal_first(&self, ty: TermId) -> bool {
        let first = self.arrow(ty).map(|(first, _)| self.terms.node(first));
        first == Some(Node::Const(Builtin::TypeO.id()))
    }

    /// How many arguments a term of type `ty` takes, and the type that is then left.
    pub fn target(&self, mut ty: TermId) -> (usize, TermId) {
        let mut arity = 0;
        while let Some((_, result)) = self.arrow(ty) {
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
    pub fn substitute(&mut self, ty: TermId, values: &[TermId]) -> Result<TermId, TooDeep> {
        self.substitute_sharing(ty, values, &mut HashMap::new())
    }

    fn substitute_sharing(
        &mut self,
        ty: TermId,
        values: &[TermId],
        done: &mut HashMap<TermId, TermId>,
    ) -> Result<TermId, TooDeep> {
        if let Some(&known) = done.get(&ty) {
            return Ok(known);
        }
        let (kind, mut args) = match self.terms.spine(ty) {
            (Node::Var(variable), _) => return Ok(values[variable.0 as usize]),
            (Node::Const(kind), args) if !self.measure(ty).is_ground => (kind, args.to_vec()),
            _ => return Ok(ty),
        };
        for arg in &mut args {
            *arg = deeper(|| self.substitute_sharing(*arg, values, done))??;
        }
        let result = self.construct(kind, &args);
        done.insert(ty, result);
        Ok(result)
    }
}

pub(super) const ARROW: ConstId = Builtin::TypeArrow.id();

/// The kind and arguments of a type that is not a variable.
#[inline]
pub(super) fn parts(terms: &Terms, ty: TermId) -> Option<(ConstId, &[TermId])> {
    match terms.spine(ty) {
        (Node::Const(kind), args) => Some((kind, args)),
        _ => None,
    }
}
