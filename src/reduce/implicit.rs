//! Qi's implicit procedure (chapter 3), and its eager variant (chapter 7).
//!
//! Suspensions exist only as [`Closure`]s, whose environments are gone when the call returns. So
//! once the head is found, the arguments are substituted (her `subst`) or, by `eager`, normalised.
//! `head_normal` is her `hn_eb`, with the arguments of an n-ary application kept on a stack.

use super::{Reducer, Strategy, is_inert, is_stuck};
use crate::stack::guarded;
use crate::term::{Attempt, Cell, NodeKind, Phase, Tag};

/// `[term, ol, nl, e]`, off the heap.
#[derive(Clone, Copy)]
struct Closure {
    term: Cell,
    env: Env,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Env {
    old_level: u32,
    new_level: u32,
    /// The newest item, if `old_level` is not 0.
    first: u32,
}

#[derive(Clone, Copy)]
struct Item {
    /// Its term is `Cell::NOTHING` in `@level`.
    value: Closure,
    level: u32,
    next: u32,
}

#[derive(Default)]
pub(super) struct CallState {
    items: Vec<Item>,
    /// Arguments that wait for their function, last first.
    waiting: Vec<Closure>,
}

/// How far to reduce an abstraction.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Depth {
    Weak,
    Head,
    Full,
}

impl Closure {
    fn plain(term: Cell) -> Closure {
        Closure {
            term,
            env: Env::default(),
        }
    }

    fn is_plain(self) -> bool {
        self.env.old_level == 0 && self.env.new_level == 0
    }

    fn over(self, term: Cell) -> Closure {
        Closure {
            term,
            env: self.env,
        }
    }
}

/// A term built by this call, and its highest loose index as far as that is known.
#[derive(Clone, Copy)]
struct Built {
    term: Cell,
    loose: u32,
}

impl Built {
    fn old(term: Cell) -> Built {
        let loose = match term.tag() {
            Tag::Index => term.id(),
            _ if term.is_closed() => 0,
            _ => u32::MAX,
        };
        Built { term, loose }
    }
}

impl Reducer {
    pub(super) fn implicit(&mut self, term: Cell) -> Attempt<Cell> {
        let items = self.call.items.len();
        let depth = if self.stop_at_binders {
            Depth::Weak
        } else {
            Depth::Head
        };
        let result = self.head_normal(Closure::plain(term), depth)?.term;
        self.call.items.truncate(items);
        let is_current = self.heap.follow(term) == result;
        Ok(if is_current {
            result
        } else {
            self.heap.overwrite(term, result)
        })
    }

    pub(super) fn shift_by_copying(&mut self, term: Cell, by: u32) -> Attempt<Cell> {
        let items = self.call.items.len();
        let shifted = self.substitute(Closure {
            term,
            env: Env {
                new_level: by,
                ..Env::default()
            },
        });
        self.call.items.truncate(items);
        Ok(shifted?.term)
    }

    fn head_normal(&mut self, closure: Closure, depth: Depth) -> Attempt<Built> {
        let base = self.call.waiting.len();
        let head = self.find_head(closure, base)?;
        if head.term.is(Tag::Lam) {
            return match depth {
                Depth::Weak => self.substitute(head),
                Depth::Head if head.is_plain() => Ok(Built::old(head.term)),
                _ => self.build_lam(head, |this, body| this.head_normal(body, depth)),
            };
        }
        self.build_app(head, base, depth)
    }

    /// Contracts head redexes. It ends at an abstraction with nothing waiting above `base`, or at
    /// a head that is irreducible.
    fn find_head(&mut self, mut closure: Closure, base: usize) -> Attempt<Closure> {
        loop {
            closure = self.resolve(closure);
            let term = closure.term;
            let applied = self.call.waiting.len() > base;
            closure = match term.tag() {
                Tag::Pending => Closure::plain(self.carry_out(term)?),
                Tag::Lam if applied => {
                    self.heap.count_beta(1)?;
                    let arg = self.call.waiting.pop().unwrap_or(closure);
                    if self.observer.is_some() {
                        self.show_redex(|this| {
                            Ok((this.substitute(closure)?.term, this.substitute(arg)?.term))
                        })?;
                    }
                    Closure {
                        term: self.heap.under(term, 1),
                        env: self.push_item(closure.env, arg)?,
                    }
                }
                Tag::App if closure.is_plain() && !is_stuck(self.heap.app_head(term)) => {
                    guarded(|| self.shared_redex(term))?
                }
                Tag::App if applied || !closure.is_plain() => self.unwind(closure),
                _ => return Ok(closure),
            };
        }
    }

    /// Her `update_app`: a redex on the heap gets its result, unless that is still a closure.
    fn shared_redex(&mut self, redex: Cell) -> Attempt<Closure> {
        let base = self.call.waiting.len();
        let function = self.unwind(Closure::plain(redex));
        let head = self.find_head(function, base)?;
        let result = match head.term.tag() {
            Tag::Lam if !head.is_plain() => return Ok(head),
            Tag::Lam => head.term,
            _ => self.build_app(head, base, Depth::Head)?.term,
        };
        Ok(Closure::plain(self.heap.overwrite(redex, result)))
    }

    /// Sets the arguments of an `App` waiting, and returns its function.
    fn unwind(&mut self, app: Closure) -> Closure {
        for position in (0..app.term.arg_count()).rev() {
            let arg = self.resolve(app.over(self.heap.app_arg(app.term, position)));
            self.call.waiting.push(arg);
        }
        app.over(self.heap.app_head(app.term))
    }

    /// Rules r1 to r5 and r8, which need no allocation.
    fn resolve(&self, Closure { mut term, mut env }: Closure) -> Closure {
        loop {
            term = self.heap.follow(term);
            if self.skips(term) || is_inert(&self.heap, term) {
                return Closure::plain(term);
            }
            if !term.is(Tag::Index) {
                return Closure { term, env };
            }
            if term.id() > env.old_level {
                return Closure::plain(Cell::index(term.id() - env.old_level + env.new_level));
            }
            let items = &self.call.items;
            let item = (1..term.id()).fold(items[env.first as usize], |item, _| {
                items[item.next as usize]
            });
            let shift = env.new_level - item.level;
            if item.value.term == Cell::NOTHING {
                return Closure::plain(Cell::index(shift));
            }
            (term, env) = (item.value.term, item.value.env);
            env.new_level += shift;
        }
    }

    fn push_item(&mut self, env: Env, value: Closure) -> Attempt<Env> {
        let first = self.call.items.len() as u32;
        self.call.items.push(Item {
            value,
            level: env.new_level,
            next: env.first,
        });
        let size = size_of::<Item>() as u64;
        self.heap
            .meter
            .record(Phase::Reduction, NodeKind::EnvironmentItem, 1, size);
        if first % 4096 == 4095 {
            let held = size_of_val(&self.call.items[..]) + size_of_val(&self.call.waiting[..]);
            self.heap.note_store(held)?;
        }
        Ok(Env {
            old_level: env.old_level + 1,
            new_level: env.new_level,
            first,
        })
    }

    /// Her `build_lam`, with `finish` for the body.
    fn build_lam(
        &mut self,
        lam: Closure,
        finish: impl FnOnce(&mut Reducer, Closure) -> Attempt<Built>,
    ) -> Attempt<Built> {
        let binders = lam.term.binders();
        let mut env = lam.env;
        if !lam.is_plain() {
            for _ in 0..binders {
                env = self.push_item(env, Closure::plain(Cell::NOTHING))?;
                env.new_level += 1;
            }
        }
        let old_body = self.heap.under(lam.term, binders);
        let body = guarded(|| {
            finish(
                self,
                Closure {
                    term: old_body,
                    env,
                },
            )
        })?;
        if lam.is_plain() && body.term == self.heap.follow(old_body) {
            return Ok(Built::old(lam.term));
        }
        let loose = body.loose.saturating_sub(binders);
        Ok(Built {
            term: self
                .heap
                .new_lam(Phase::Reduction, binders, body.term, loose == 0)?,
            loose,
        })
    }

    /// Her `build_app`: an irreducible head with the arguments that wait above `base`.
    fn build_app(&mut self, head: Closure, base: usize, depth: Depth) -> Attempt<Built> {
        let is_eager = self.strategy == Strategy::Eager;
        let finish = |this: &mut Reducer, arg: Closure| {
            if depth == Depth::Full || is_eager && !arg.is_plain() {
                this.normalise(arg)
            } else {
                this.substitute(arg)
            }
        };
        let Built {
            term: function,
            mut loose,
        } = match head.term.tag() {
            Tag::Struct | Tag::App if !head.is_plain() || depth == Depth::Full => {
                self.map_parts(head, finish)?
            }
            _ => Built::old(head.term),
        };
        let start = self.scratch.len();
        while self.call.waiting.len() > base {
            let arg = self.call.waiting.pop().unwrap_or(head);
            let arg = guarded(|| finish(self, arg))?;
            loose = loose.max(arg.loose);
            self.scratch.push(arg.term);
        }
        Ok(Built {
            term: self.apply_scratch(Phase::Reduction, function, start)?,
            loose,
        })
    }

    fn normalise(&mut self, closure: Closure) -> Attempt<Built> {
        let closure = self.resolve(closure);
        if closure.is_plain() {
            // Only what lies under a substitution is normalised.
            return Ok(Built::old(closure.term));
        }
        self.head_normal(closure, Depth::Full)
    }

    /// Her `subst`: carries out a substitution, and contracts nothing.
    fn substitute(&mut self, closure: Closure) -> Attempt<Built> {
        let closure = self.resolve(closure);
        match closure.term.tag() {
            _ if closure.is_plain() => Ok(Built::old(closure.term)),
            Tag::Lam => self.build_lam(closure, Reducer::substitute),
            _ => self.map_parts(closure, Reducer::substitute),
        }
    }

    /// A copy of a `Struct` or `App`, with `finish` applied to each part.
    fn map_parts(
        &mut self,
        closure: Closure,
        finish: impl Fn(&mut Reducer, Closure) -> Attempt<Built>,
    ) -> Attempt<Built> {
        let term = closure.term;
        let (args, count) = self.heap.arguments(term);
        if count == 0 {
            return Ok(Built::old(term));
        }
        self.heap.pulse()?;
        let Built {
            term: head,
            mut loose,
        } = match term.tag() {
            Tag::App => guarded(|| finish(self, closure.over(self.heap.app_head(term))))?,
            _ => Built { term, loose: 0 },
        };
        let base = self.scratch.len();
        for position in 0..count {
            let part = closure.over(self.heap.get(args + position));
            let part = guarded(|| finish(self, part))?;
            loose = loose.max(part.loose);
            self.scratch.push(part.term);
        }
        Ok(Built {
            term: self.rebuild(Phase::Reduction, term, head, base)?,
            loose,
        })
    }
}
