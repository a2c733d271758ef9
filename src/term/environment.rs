//! Suspensions `[t, ol, nl, e]` and their environments.
//!
//! A suspension is the term `t`, its *skeleton*, with a substitution that has not been carried out.
//! The environment `e` lists what the first `ol` indices of `t` stand for, and `nl` is how many
//! binders the result stands under. `(x\ f x a) b` becomes `[f #1 a, 1, 0, (b, 0) :: nil]`.
//!
//! An item of an environment is three words: its term, the rest of the list, and its level with a
//! skip pointer. Every eighth item's pointer skips as in Myers's "An applicative random-access
//! stack", so a look-up is logarithmic while most pushes stay three plain stores.
//!
//! The flags of an `Env` cell cover all its items. The empty list is `OPEN` unless the skeleton is
//! known to have no index beyond the environment, so a suspension is closed if its `Env` is.

use super::{Addr, Attempt, Cell, Flags, Heap, NodeKind, Phase, Tag};

pub(crate) const SKIP_EVERY: u32 = 8;
const EMPTY: Cell = Cell::new(Tag::Env, Flags::NONE, 0, Addr(0));

/// The `ol`, `nl` and `e` of a suspension. `ol` is the length of `env`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Context {
    pub env: Cell,
    pub new_level: u32,
}

/// What a de Bruijn index stands for in a context.
pub(crate) enum Meaning {
    Index(u32),
    /// A term whose loose indices must rise by `shift`.
    Term {
        term: Cell,
        shift: u32,
    },
}

impl Context {
    /// The context of rule r9, which changes nothing.
    pub const NONE: Context = Context {
        env: Cell::NOTHING,
        new_level: 0,
    };

    #[inline(always)]
    pub fn is_none(self) -> bool {
        self.env == Cell::NOTHING
    }

    /// The empty context in which to contract a redex headed by `lam`.
    #[inline(always)]
    pub fn entering(lam: Cell) -> Context {
        Context {
            env: EMPTY.with(lam.flags().only(Flags::OPEN)),
            new_level: 0,
        }
    }

    /// `[_, 0, by, nil]`.
    #[inline(always)]
    pub fn shift(by: u32) -> Context {
        if by == 0 {
            Context::NONE
        } else {
            Context {
                env: EMPTY.with(Flags::OPEN),
                new_level: by,
            }
        }
    }

    #[inline(always)]
    pub fn is_shift(self) -> bool {
        self.env.payload() == 0
    }

    /// Rule r8: this context, followed by a shift.
    #[inline(always)]
    pub fn shifted(self, by: u32) -> Context {
        Context {
            env: self.env,
            new_level: self.new_level + by,
        }
    }
}

impl Heap {
    /// Adds the item `(term, nl)`.
    #[inline(always)]
    pub fn push_term(&mut self, context: Context, term: Cell) -> Attempt<Context> {
        let len = context.env.payload() + 1;
        let skip = if len.is_multiple_of(SKIP_EVERY) {
            self.skip_target(context)?
        } else {
            Addr(0)
        };
        let addr = self.node(Phase::Reduction, NodeKind::EnvironmentItem, 3)?;
        self.init(addr, term);
        self.init_part(addr, 1, context.env);
        self.init_part(
            addr,
            2,
            Cell::new(Tag::Env, Flags::NONE, context.new_level, skip),
        );
        let env = Cell::new(Tag::Env, context.env.flags() | term.flags(), len, addr);
        Ok(Context {
            env,
            new_level: context.new_level,
        })
    }

    /// Rule r7: adds the item `@nl`, for a binder that stays.
    #[inline]
    pub fn push_binder(&mut self, context: Context) -> Attempt<Context> {
        self.check_level(context.new_level + 1)?;
        Ok(self
            .push_term(context, Cell::NOTHING.with(Flags::OPEN))?
            .shifted(1))
    }

    /// Rule β's: the context without its newest item, if that is the `@` of the innermost binder.
    #[inline(always)]
    pub fn pop_binder(&self, context: Context) -> Option<Context> {
        let item = context.env.addr();
        let is_binder = !context.is_shift()
            && self.get(item).is(Tag::Marker)
            && self.part(item, 2).payload() + 1 == context.new_level;
        is_binder.then(|| Context {
            env: self.part(item, 1),
            new_level: context.new_level - 1,
        })
    }

    #[inline(always)]
    pub fn check_level(&mut self, level: u32) -> Attempt {
        if level >= Cell::MAX_PAYLOAD {
            Err(self.too_deep())
        } else {
            Ok(())
        }
    }

    fn length_at(&self, item: Addr) -> u32 {
        if item == Addr(0) {
            0
        } else {
            self.part(item, 1).payload() + 1
        }
    }

    fn skip_from(&self, item: Addr) -> Addr {
        if item == Addr(0) {
            item
        } else {
            self.part(item, 2).addr()
        }
    }

    #[inline(never)]
    fn skip_target(&mut self, context: Context) -> Attempt<Addr> {
        self.check_level(context.env.payload() + 2 * SKIP_EVERY)?;
        let mut previous = context.env.addr();
        for _ in 1..SKIP_EVERY {
            previous = self.part(previous, 1).addr();
        }
        let first = self.skip_from(previous);
        let second = self.skip_from(first);
        let [near, middle, far] = [previous, first, second].map(|item| self.length_at(item));
        Ok(if near - middle == middle - far {
            second
        } else {
            previous
        })
    }

    /// Rules r3 to r5.
    #[inline(always)]
    pub fn look_up(&self, context: Context, index: u32) -> Meaning {
        self.meaning::<true>(context, index)
    }

    /// The same, but even a closed term is given a shift.
    pub fn look_up_unannotated(&self, context: Context, index: u32) -> Meaning {
        self.meaning::<false>(context, index)
    }

    #[inline(always)]
    fn meaning<const ANNOTATED: bool>(&self, context: Context, index: u32) -> Meaning {
        let len = context.env.payload();
        if index > len {
            return Meaning::Index(index - len + context.new_level);
        }
        let mut item = context.env.addr();
        if index > 2 * SKIP_EVERY {
            item = self.seek(item, len, len + 1 - index);
        } else {
            // The second test keeps the compiler from unrolling a loop that mostly runs once or not at all.
            let mut steps = index;
            while steps > 1 && item != Addr(0) {
                item = self.part(item, 1).addr();
                steps -= 1;
            }
        }
        let term = self.get(item);
        if ANNOTATED && term.is_closed() {
            return Meaning::Term { term, shift: 0 };
        }
        let shift = context.new_level - self.part(item, 2).payload();
        if term.is(Tag::Marker) {
            Meaning::Index(shift)
        } else {
            Meaning::Term { term, shift }
        }
    }

    #[inline(never)]
    fn seek(&self, mut item: Addr, mut len: u32, wanted: u32) -> Addr {
        while len > wanted {
            let skip = self.skip_from(item);
            let skip_len = self.length_at(skip);
            (item, len) = if skip_len >= wanted {
                (skip, skip_len)
            } else {
                (self.part(item, 1).addr(), len - 1)
            };
        }
        item
    }

    #[inline(always)]
    pub fn new_suspension(&mut self, skeleton: Cell, context: Context) -> Attempt<Cell> {
        let addr = self.node(Phase::Reduction, NodeKind::Suspension, 2)?;
        self.init(addr, context.env);
        self.init_part(addr, 1, skeleton);
        let flags = skeleton.flags().without(Flags::OPEN) | context.env.flags();
        Ok(Cell::new(Tag::Susp, flags, context.new_level, addr))
    }

    /// The skeleton and context of a `Susp` that has not been overwritten.
    #[inline(always)]
    pub fn suspension_parts(&self, susp: Cell) -> (Cell, Context) {
        let context = Context {
            env: self.get(susp.addr()),
            new_level: susp.payload(),
        };
        (self.part(susp.addr(), 1), context)
    }
}
