//! Qi's implicit procedure (chapter 3), and its eager variant (chapter 7).
//!
//! Suspensions exist only as [`Closure`]s, whose environments are gone when the call returns. So
//! once the head is found, the arguments are substituted (her `subst`) or, by `eager`, normalised.
//! Her procedures recurse. Here what they have left to do is a stack of [`Task`]s.

use super::{Reducer, Strategy, is_inert, is_stuck};
use crate::ledger::{Ledger, Stack};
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

/// What her procedures keep on the native stack.
pub(super) struct CallState {
    items: Stack<Item>,
    /// Arguments that wait for their function, last first.
    waiting: Stack<Closure>,
    tasks: Stack<Task>,
    /// The results of the tasks that are done.
    built: Stack<Built>,
}

impl CallState {
    pub fn new(ledger: &Ledger) -> CallState {
        CallState {
            items: Stack::new(ledger),
            waiting: Stack::new(ledger),
            tasks: Stack::new(ledger),
            built: Stack::new(ledger),
        }
    }

    fn bytes(&self) -> usize {
        self.items.bytes() + self.waiting.bytes() + self.tasks.bytes() + self.built.bytes()
    }

    pub fn heights(&self) -> [usize; 4] {
        [
            self.items.len(),
            self.waiting.len(),
            self.tasks.len(),
            self.built.len(),
        ]
    }

    pub fn unwind_to(&mut self, [items, waiting, tasks, built]: [usize; 4]) {
        self.items.truncate(items);
        self.waiting.truncate(waiting);
        self.tasks.truncate(tasks);
        self.built.truncate(built);
    }

    fn release_spare(&mut self) {
        self.items.release_spare();
        self.waiting.release_spare();
        self.tasks.release_spare();
        self.built.release_spare();
    }
}

/// What is to be made of a closure.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    /// Her `subst`: carries out the substitution, and contracts nothing.
    Substituted,
    /// The normal form if there is a substitution to carry out, and otherwise the term as it is.
    NormalIfSuspended,
    WeakHead,
    Head,
    Normal,
    /// The weak head normal form of a redex on the heap, whose [`Task::Update`] is the next task.
    Shared,
}

/// Work that is still to do. Each task leaves one result, and takes those of its parts.
#[derive(Clone, Copy)]
enum Task {
    Make(Closure, Goal),
    /// Puts the binders of this abstraction over the last result.
    Abstract(Closure),
    /// Makes a `Struct` like this one, of the last results.
    Rebuild(Cell),
    /// Applies a result to this many after it.
    Apply(u32),
    /// Overwrites a redex with the last result, and goes on reducing the term that it heads. The
    /// arguments of that term are those that wait above `base`.
    Update {
        redex: Cell,
        base: u32,
        goal: Goal,
    },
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
        let goal = if self.stop_at_binders {
            Goal::WeakHead
        } else {
            Goal::Head
        };
        let result = self.make(Closure::plain(term), goal)?;
        let is_current = self.heap.follow(term) == result;
        Ok(if is_current {
            result
        } else {
            self.heap.overwrite(term, result)
        })
    }

    pub(super) fn shift_by_copying(&mut self, term: Cell, by: u32) -> Attempt<Cell> {
        let env = Env {
            new_level: by,
            ..Env::default()
        };
        self.make(Closure { term, env }, Goal::Substituted)
    }

    /// One call of her procedure.
    fn make(&mut self, closure: Closure, goal: Goal) -> Attempt<Cell> {
        let (items, floor) = (self.call.items.len(), self.call.tasks.len());
        self.start(closure, goal)?;
        while let [.., task] = self.call.tasks[floor..] {
            self.call.tasks.pop();
            match task {
                Task::Make(closure, goal) => self.start(closure, goal)?,
                Task::Abstract(lam) => self.finish_lam(lam)?,
                Task::Rebuild(structure) => {
                    self.finish_app(structure, self.heap.arity(structure))?
                }
                Task::Apply(count) => self.finish_app(Cell::NOTHING, count)?,
                Task::Update { redex, base, goal } => {
                    let result = self.take_built().term;
                    let result = Closure::plain(self.heap.overwrite(redex, result));
                    self.head_normal(result, base as usize, goal)?;
                }
            }
        }
        self.heap.note_peak(self.call.bytes());
        self.call.items.truncate(items);
        self.call.release_spare();
        Ok(self.take_built().term)
    }

    fn take_built(&mut self) -> Built {
        self.call.built.pop().expect("each task leaves a result")
    }

    /// Leaves the result for a closure, or else the tasks that will.
    fn start(&mut self, closure: Closure, goal: Goal) -> Attempt {
        let (closure, base) = (self.resolve(closure), self.call.waiting.len());
        match goal {
            Goal::Substituted | Goal::NormalIfSuspended if closure.is_plain() => {
                Ok(self.call.built.push(Built::old(closure.term))?)
            }
            Goal::Substituted if closure.term.is(Tag::Lam) => self.start_lam(closure, goal),
            Goal::Substituted => self.start_parts(closure, goal),
            Goal::NormalIfSuspended => self.head_normal(closure, base, Goal::Normal),
            _ => self.head_normal(closure, base, goal),
        }
    }

    /// Her `hn_eb`: contracts head redexes, and then starts to build the result. The closure is
    /// applied to the arguments that wait above `base`.
    fn head_normal(&mut self, mut closure: Closure, mut base: usize, mut goal: Goal) -> Attempt {
        loop {
            closure = self.resolve(closure);
            let term = closure.term;
            let applied = self.call.waiting.len() > base;
            closure = match term.tag() {
                Tag::Pending => Closure::plain(self.carry_out(term)?),
                Tag::Lam if applied => self.contract_closure(closure)?,
                // Her `update_app` overwrites no redex whose result is still a closure.
                Tag::Lam if goal == Goal::Shared && !closure.is_plain() => {
                    if let Some(Task::Update {
                        base: outer,
                        goal: next,
                        ..
                    }) = self.call.tasks.pop()
                    {
                        (base, goal) = (outer as usize, next);
                    }
                    closure
                }
                Tag::Lam if closure.is_plain() && goal != Goal::Normal => {
                    return Ok(self.call.built.push(Built::old(term))?);
                }
                Tag::Lam if goal == Goal::WeakHead => {
                    return self.start_lam(closure, Goal::Substituted);
                }
                Tag::Lam => return self.start_lam(closure, goal),
                Tag::App if closure.is_plain() && !is_stuck(self.heap.app_head(term)) => {
                    self.call.tasks.push(Task::Update {
                        redex: term,
                        base: base as u32,
                        goal,
                    })?;
                    (base, goal) = (self.call.waiting.len(), Goal::Shared);
                    self.unwind(closure)?
                }
                Tag::App if applied || !closure.is_plain() => self.unwind(closure)?,
                _ => return self.start_app(closure, base, goal),
            };
        }
    }

    /// Applies an abstraction to the next waiting argument.
    fn contract_closure(&mut self, lam: Closure) -> Attempt<Closure> {
        self.heap.count_beta(1)?;
        let arg = self.call.waiting.pop().unwrap_or(lam);
        if self.observer.is_some() {
            self.show_redex(|this| {
                let function = this.make(lam, Goal::Substituted)?;
                Ok((function, this.make(arg, Goal::Substituted)?))
            })?;
        }
        Ok(Closure {
            term: self.heap.under(lam.term, 1),
            env: self.push_item(lam.env, arg)?,
        })
    }

    /// Sets the arguments of an `App` waiting, and returns its function.
    fn unwind(&mut self, app: Closure) -> Attempt<Closure> {
        for position in (0..app.term.arg_count()).rev() {
            let arg = self.resolve(app.over(self.heap.app_arg(app.term, position)));
            self.call.waiting.push(arg)?;
        }
        Ok(app.over(self.heap.app_head(app.term)))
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
        let first =
            u32::try_from(self.call.items.len()).map_err(|_| self.heap.ledger().refuse())?;
        self.call.items.push(Item {
            value,
            level: env.new_level,
            next: env.first,
        })?;
        let size = size_of::<Item>() as u64;
        self.heap
            .meter
            .record_off_heap(NodeKind::EnvironmentItem, 1, size);
        Ok(Env {
            old_level: env.old_level + 1,
            new_level: env.new_level,
            first,
        })
    }

    /// Rule r7, with `goal` for the body.
    fn start_lam(&mut self, lam: Closure, goal: Goal) -> Attempt {
        let binders = lam.term.binders();
        let mut body = lam.over(self.heap.under(lam.term, binders));
        if !lam.is_plain() {
            for _ in 0..binders {
                body.env = self.push_item(body.env, Closure::plain(Cell::NOTHING))?;
                body.env.new_level += 1;
            }
        }
        let tasks = [Task::Abstract(lam), Task::Make(body, goal)];
        Ok(self.call.tasks.extend(tasks)?)
    }

    /// Her `build_lam`.
    fn finish_lam(&mut self, lam: Closure) -> Attempt {
        let (binders, body) = (lam.term.binders(), self.take_built());
        let old_body = self.heap.follow(self.heap.under(lam.term, binders));
        if lam.is_plain() && body.term == old_body {
            return Ok(self.call.built.push(Built::old(lam.term))?);
        }
        let loose = body.loose.saturating_sub(binders);
        let term = self
            .heap
            .new_lam(Phase::Reduction, binders, body.term, loose == 0)?;
        Ok(self.call.built.push(Built { term, loose })?)
    }

    /// Her `build_app`: an irreducible head with the arguments that wait above `base`.
    fn start_app(&mut self, head: Closure, base: usize, goal: Goal) -> Attempt {
        let for_arguments = if goal == Goal::Normal || self.strategy == Strategy::Eager {
            Goal::NormalIfSuspended
        } else {
            Goal::Substituted
        };
        let CallState { waiting, tasks, .. } = &mut self.call;
        if waiting.len() > base {
            tasks.push(Task::Apply((waiting.len() - base) as u32))?;
            tasks.extend(
                waiting[base..]
                    .iter()
                    .map(|&arg| Task::Make(arg, for_arguments)),
            )?;
            waiting.truncate(base);
        }
        if head.is_plain() {
            Ok(self.call.built.push(Built::old(head.term))?)
        } else {
            self.start_parts(head, for_arguments)
        }
    }

    /// Rule r6 on a `Struct` or `App`, with `goal` for each part.
    fn start_parts(&mut self, closure: Closure, goal: Goal) -> Attempt {
        self.heap.pulse()?;
        let term = closure.term;
        let (args, count) = self.heap.arguments(term);
        let (finish, head) = match term.tag() {
            Tag::App => (Task::Apply(count), Some(self.heap.app_head(term))),
            _ => (Task::Rebuild(term), None),
        };
        let parts = (0..count)
            .rev()
            .map(|at| self.heap.get(args + at))
            .chain(head);
        let tasks = parts.map(|part| Task::Make(closure.over(part), goal));
        self.call.tasks.push(finish)?;
        Ok(self.call.tasks.extend(tasks)?)
    }

    /// Takes `count` results as the arguments of a new `Struct` like `structure`. If that is none,
    /// their function is the result before them.
    fn finish_app(&mut self, structure: Cell, count: u32) -> Attempt {
        let (first, base) = (self.call.built.len() - count as usize, self.scratch.len());
        let args = &self.call.built[first..];
        let loose = args.iter().map(|arg| arg.loose).max().unwrap_or(0);
        self.scratch.extend(args.iter().map(|arg| arg.term))?;
        self.call.built.truncate(first);
        let head = match structure.tag() {
            Tag::Struct => Built::old(Cell::NOTHING),
            _ => self.take_built(),
        };
        let term = self.rebuild(Phase::Reduction, structure, head.term, base)?;
        let term = match term.tag() {
            Tag::App => self.unreduced(term),
            _ => term,
        };
        let loose = loose.max(head.loose);
        Ok(self.call.built.push(Built { term, loose })?)
    }
}
