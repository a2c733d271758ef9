//! Which type variables of an assumed clause are new at each of its uses.
//!
//! A type variable belongs to the innermost assumption, the left side of one `=>`, that holds all
//! its occurrences. It is then local to each clause that the assumption is split into.

use hashbrown::{HashMap, HashSet};

use super::arena::Arena;
use crate::syntax::ExprId;
use crate::typed::{Clause, ClauseId, Node, TermId, VarId};

/// A clause of the module, or one of the assumed clauses within it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Owner(usize);

impl Owner {
    pub const OUTERMOST: Owner = Owner(0);
}

#[derive(Clone, Copy)]
struct Assumed {
    parent: Owner,
    depth: u32,
    /// The formula that it was split from.
    assumption: ExprId,
    clause: ClauseId,
}

#[derive(Default)]
pub(super) struct Owners {
    /// `Owner(n)` is entry `n - 1`.
    assumed: Vec<Assumed>,
    current: Owner,
    /// The types that occur in each clause.
    uses: Vec<(TermId, Owner)>,
}

impl Owners {
    pub fn current(&self) -> Owner {
        self.current
    }

    pub fn enter(&mut self, assumption: ExprId) {
        self.assumed.push(Assumed {
            parent: self.current,
            depth: self.depth(self.current) + 1,
            assumption,
            clause: ClauseId(0),
        });
        self.current = Owner(self.assumed.len());
    }

    /// Leaves the current assumed clause, which has been stored as `clause`.
    pub fn leave(&mut self, clause: ClauseId) {
        let assumed = &mut self.assumed[self.current.0 - 1];
        assumed.clause = clause;
        self.current = assumed.parent;
    }

    #[inline]
    pub fn note_use(&mut self, ty: TermId, owner: Owner) {
        self.uses.push((ty, owner));
    }

    /// Forgets what a faulty clause has left.
    pub fn clear(&mut self) {
        self.assumed.clear();
        self.uses.clear();
        self.current = Owner::OUTERMOST;
    }

    /// Adds the local type variables to each assumed clause, and forgets the outermost clause.
    pub fn distribute(&mut self, arena: &Arena, clauses: &mut [Clause]) {
        if self.assumed.is_empty() {
            return self.clear();
        }
        let occurrences = self.occurrences(arena);
        let mut homes = HashMap::new();
        for &(variable, owner) in &occurrences {
            homes
                .entry(variable)
                .and_modify(|home| *home = self.meet(*home, owner))
                .or_insert(owner);
        }
        let mut added = HashSet::new();
        for (variable, owner) in occurrences {
            let depth = self.depth(homes[&variable]);
            if depth > 0
                && let Some(assumed) = self.get(self.ancestor(owner, depth))
                && added.insert((assumed.clause, variable))
            {
                clauses[assumed.clause.0 as usize].locals.push(variable);
            }
        }
        self.assumed.clear();
    }

    fn occurrences(&mut self, arena: &Arena) -> Vec<(VarId, Owner)> {
        let (mut seen, mut occurrences) = (HashSet::new(), Vec::new());
        while let Some((ty, owner)) = self.uses.pop() {
            match arena.terms.spine(ty) {
                _ if arena.measure(ty).is_ground || !seen.insert((ty, owner)) => {}
                (Node::Var(variable), _) => occurrences.push((variable, owner)),
                (_, args) => args.iter().for_each(|&arg| self.note_use(arg, owner)),
            }
        }
        occurrences
    }

    fn get(&self, owner: Owner) -> Option<Assumed> {
        owner.0.checked_sub(1).map(|index| self.assumed[index])
    }

    fn depth(&self, owner: Owner) -> u32 {
        self.get(owner).map_or(0, |assumed| assumed.depth)
    }

    fn ancestor(&self, mut owner: Owner, depth: u32) -> Owner {
        while let Some(assumed) = self.get(owner).filter(|assumed| assumed.depth > depth) {
            owner = assumed.parent;
        }
        owner
    }

    /// A clause of the innermost assumption that holds both `a` and `b`.
    fn meet(&self, a: Owner, b: Owner) -> Owner {
        let depth = self.depth(a).min(self.depth(b));
        if depth == 0 {
            return Owner::OUTERMOST;
        }
        let (mut a, mut b) = (self.ancestor(a, depth), self.ancestor(b, depth));
        while let (Some(left), Some(right)) = (self.get(a), self.get(b))
            && left.assumption != right.assumption
        {
            (a, b) = (left.parent, right.parent);
        }
        a
    }
}
