//! The declared type of a constant, taken apart once so that each use costs little.

use super::arena::Arena;
use super::store::{Store, Ty};
use crate::typed::{Node, TermId};

/// A declared type, by what must be done to make an instance of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Template {
    Ground(Ty),
    /// The type variable with this number.
    Variable(u32),
    Compound(TermId),
}

impl Template {
    pub fn of(declared: &Arena, ty: TermId) -> Template {
        match declared.terms.node(ty) {
            Node::Var(variable) => Template::Variable(variable.0),
            _ if declared.measure(ty).is_ground => Template::Ground(Ty::declared(ty)),
            _ => Template::Compound(ty),
        }
    }

    /// Like [`Template::instance`], for variables that are new. If `likely` is plainly an instance,
    /// as `list int` is of `list A`, the variables are bound to match it and nothing is built.
    #[inline(always)]
    pub fn instance_like(self, store: &mut Store, first: Ty, likely: Ty) -> Ty {
        match self {
            Template::Compound(ty) if store.adopt(ty, first, likely) => likely,
            _ => self.instance(store, first),
        }
    }

    /// The type, with its variables read as those from `first` on.
    #[inline(always)]
    pub fn instance(self, store: &mut Store, first: Ty) -> Ty {
        match self {
            Template::Ground(ty) => ty,
            Template::Variable(number) => first.offset(number),
            Template::Compound(ty) => store.instantiate(ty, first),
        }
    }
}

/// One arrow of a declared type.
#[derive(Clone, Copy)]
pub(super) struct Arrow {
    pub parameter: Template,
    pub result: Template,
}

/// The arrows of the declared types that a text has used, one type after another.
#[derive(Default)]
pub(super) struct Arrows(Vec<Arrow>);

/// A declared type, with the place of its first arrows in [`Arrows`].
#[derive(Clone, Copy)]
pub(super) struct Spine {
    pub whole: Template,
    start: usize,
    end: usize,
}

impl Arrows {
    /// Further arrows are found by unification, like those of a variable.
    const MOST: usize = 12;

    pub fn add(&mut self, declared: &Arena, ty: TermId) -> Spine {
        let start = self.0.len();
        let arrows = std::iter::successors(declared.arrow(ty), |&(_, rest)| declared.arrow(rest));
        self.0
            .extend(arrows.take(Arrows::MOST).map(|(parameter, result)| Arrow {
                parameter: Template::of(declared, parameter),
                result: Template::of(declared, result),
            }));
        Spine {
            whole: Template::of(declared, ty),
            start,
            end: self.0.len(),
        }
    }

    /// The first `most` arrows of a type, or as many as are known.
    #[inline(always)]
    pub fn first(&self, spine: Spine, most: usize) -> &[Arrow] {
        &self.0[spine.start..spine.end.min(spine.start + most)]
    }
}
