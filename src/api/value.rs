//! The plain data that a Rust predicate can give with no type inference.

/// What [`Call::unify`](crate::Call::unify) takes: `i64`, `f64`, `&str`, `String`, `&[u8]` as a string, and a `Vec` of
/// any of these as a list.
pub trait Value: sealed::Build {}

impl<T: sealed::Build> Value for T {}

pub(super) mod sealed {
    use crate::typed::{Builtin, Node, TermId, Terms};

    pub struct Arena<'a>(pub(in crate::api) &'a mut Terms);
    pub struct Built(pub(in crate::api) TermId);
    pub struct Kind(pub(in crate::api) Builtin);

    pub trait Build {
        /// The value's type is `ELEMENT` inside this many `list`s.
        const LISTS: usize = 0;
        const ELEMENT: Kind = Kind(Builtin::TypeString);
        fn build(&self, arena: &mut Arena) -> Built;
    }

    impl Build for i64 {
        const ELEMENT: Kind = Kind(Builtin::TypeInt);
        fn build(&self, arena: &mut Arena) -> Built {
            Built(arena.0.add(Node::Int(*self)))
        }
    }

    impl Build for f64 {
        const ELEMENT: Kind = Kind(Builtin::TypeReal);
        fn build(&self, arena: &mut Arena) -> Built {
            Built(arena.0.add(Node::Real(*self)))
        }
    }

    impl Build for &[u8] {
        fn build(&self, arena: &mut Arena) -> Built {
            Built(arena.0.add_string(self))
        }
    }

    impl Build for &str {
        fn build(&self, arena: &mut Arena) -> Built {
            self.as_bytes().build(arena)
        }
    }

    impl Build for String {
        fn build(&self, arena: &mut Arena) -> Built {
            self.as_bytes().build(arena)
        }
    }

    impl<T: Build> Build for Vec<T> {
        const LISTS: usize = T::LISTS + 1;
        const ELEMENT: Kind = T::ELEMENT;
        fn build(&self, arena: &mut Arena) -> Built {
            let cons = arena.0.add(Node::Const(Builtin::Cons.id()));
            let nil = arena.0.add(Node::Const(Builtin::Nil.id()));
            Built(self.iter().rev().fold(nil, |tail, element| {
                let Built(head) = element.build(arena);
                arena.0.apply(cons, &[head, tail])
            }))
        }
    }
}
