//! Solving a pattern `F xs = t` by copying `t` with each of `xs` replaced by a bound variable.
//!
//! On the way, the variables of `t` are pruned of the arguments that `F` cannot reach, and raised
//! over those of `xs` that they could have held.

use super::Unifier;
use super::flexible::raises_oldest_first;
use super::rigid::Rest;
use crate::ledger::{Stack, Table};
use crate::reduce::is_abstraction;
use crate::term::{
    Addr, Attempt, Cell, Fail, Flags, Heap, Identity, Phase, Repeats, Sighting, Tag,
};

struct Pattern<'a> {
    var: Cell,
    args: &'a [Cell],
    doubts: Flags,
    /// The variables that would be bound in turn, where that can matter.
    driven: Option<Table<Addr, ()>>,
    /// How many non-patterns were met that lead back to `var`. If any was, the pair is delayed.
    recursions: usize,
    /// How many binders `t` starts with. They are as good as further arguments.
    leading: u32,
}

/// A part of the value, and its highest loose index.
#[derive(Clone, Copy)]
struct Part {
    term: Cell,
    loose: u32,
}

impl Part {
    fn atom(term: Cell) -> Part {
        Part {
            term,
            loose: if term.is(Tag::Index) { term.id() } else { 0 },
        }
    }
}

/// Where in `t` a term stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Site {
    depth: u32,
    above: Above,
}

/// The heads above a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Above {
    Nothing,
    /// Each stays in place whatever `F` is applied to.
    Constructors,
    /// One is an argument of `F`, and so may be replaced by a function that drops the term.
    Parameter,
}

/// What waits for the copy of a part.
#[derive(Clone, Copy)]
enum Task {
    Close,
    /// Records the copy, unless there are more stand-ins than this by then.
    Remember((Identity, Site), usize),
    Arguments(Arguments),
}

#[derive(Clone, Copy)]
struct Arguments {
    term: Cell,
    head: Cell,
    /// The next argument, and how many there are from it on.
    at: Addr,
    left: u32,
    /// Where the copies start in the reducer's scratch.
    base: usize,
    site: Site,
    loose: u32,
}

enum Next {
    Done(Part),
    Copy(Cell, Site),
}

/// The working space of the copy.
pub(super) struct Inversion {
    tasks: Stack<Task>,
    copies: Repeats<(Identity, Site), Part>,
    /// Each non-pattern that cannot stay, and what stands in for it. They are delayed at the end.
    stand_ins: Stack<(Cell, Cell)>,
}

impl Inversion {
    pub fn new(heap: &Heap) -> Inversion {
        Inversion {
            tasks: Stack::new(heap.ledger()),
            copies: Repeats::new(heap),
            stand_ins: Stack::new(heap.ledger()),
        }
    }

    fn clear(&mut self) {
        self.tasks.clear();
        self.copies.restart();
        self.stand_ins.clear();
    }

    pub fn release_spare(&mut self) {
        self.clear();
        self.tasks.release_spare();
        self.stand_ins.release_spare();
    }
}

impl Unifier {
    /// `flexible = term`, where `flexible` applies `var` to the pattern arguments `args`.
    pub(super) fn invert(
        &mut self,
        var: Cell,
        flexible: Cell,
        args: &[Cell],
        term: Cell,
    ) -> Attempt<Rest> {
        let raisings = self.reducer.raisings;
        let may_loop = self.waking.has_cascaded && term.has(Flags::VARS);
        let driven = if may_loop {
            Some(self.driven_by(var)?)
        } else {
            None
        };
        if raisings != self.reducer.raisings {
            return Ok(Rest::Pair(flexible, term));
        }
        let doubts = self.doubts(var.scope());
        let mut pattern = Pattern {
            var,
            args,
            doubts,
            driven,
            recursions: 0,
            leading: 0,
        };
        // Everything is trailed, since a recursive pair must be left with nothing bound.
        let trail_below = std::mem::replace(&mut self.reducer.heap.trail_below, Addr(u32::MAX));
        let (trail_len, scratch_len) = (self.heap().trail().len(), self.reducer.scratch.len());
        self.inversion.clear();
        let body = self.copy(&mut pattern, term);
        self.reducer.scratch.truncate(scratch_len);
        self.reducer.heap.trail_below = trail_below;
        let body = body?;

        if !self.heap().is_unbound(var) {
            // Reducing a part has raised it.
            return Ok(Rest::Pair(flexible, term));
        }
        if pattern.recursions > 0 {
            self.reducer.heap.undo(trail_len);
            return self.delay(flexible, term).map(|()| Rest::Nothing);
        }
        for position in 0..self.inversion.stand_ins.len() {
            let (non_pattern, stand_in) = self.inversion.stand_ins[position];
            self.delay(non_pattern, stand_in)?;
            self.waking.has_cascaded = self.waking.is_settling;
        }
        let heap = &mut self.reducer.heap;
        let value = heap.new_lam(Phase::Unification, args.len() as u32, body.term, true)?;
        heap.bind(var, value.without(Flags::OPEN));
        Ok(Rest::Nothing)
    }

    fn copy(&mut self, pattern: &mut Pattern, term: Cell) -> Attempt<Part> {
        let mut next = Next::Copy(
            term,
            Site {
                depth: 0,
                above: Above::Nothing,
            },
        );
        loop {
            next = match next {
                Next::Copy(term, site) => self.copy_node(pattern, term, site)?,
                Next::Done(part) => match self.inversion.tasks.pop() {
                    Some(task) => self.resume(task, part)?,
                    None => return Ok(part),
                },
            };
        }
    }

    fn copy_node(&mut self, pattern: &mut Pattern, term: Cell, site: Site) -> Attempt<Next> {
        let term = self.reducer.heap.follow(term);
        if !term.has(pattern.doubts) {
            return Ok(Next::Done(Part::atom(term)));
        }
        self.reducer.heap.pulse()?;
        let (heap, state) = (&self.reducer.heap, &mut self.inversion);
        match state.copies.sight(|| (heap.identity(term), site)) {
            Sighting::Unwatched => {}
            Sighting::First => state.tasks.push(Task::Remember(
                (heap.identity(term), site),
                state.stand_ins.len(),
            ))?,
            Sighting::Again(part) => return Ok(Next::Done(part)),
        }
        let term = self.reducer.whnf(term)?;
        if let Some(var) = self.flexible_head(term) {
            return self.copy_flexible(pattern, var, term, site);
        }
        if !is_abstraction(term) {
            return self.copy_rigid(pattern, term, site);
        }
        pattern.leading += u32::from(site.above == Above::Nothing);
        self.inversion.tasks.push(Task::Close)?;
        let depth = site.depth + 1;
        self.reducer
            .heap
            .check_level(depth.saturating_add(pattern.args.len() as u32))?;
        Ok(Next::Copy(self.reducer.body(term)?, Site { depth, ..site }))
    }

    fn copy_rigid(&mut self, pattern: &Pattern, term: Cell, site: Site) -> Attempt<Next> {
        let (scope, (mut at, mut left)) = (pattern.var.scope(), self.heap().arguments(term));
        let mut head = term;
        if !term.is(Tag::Struct) || !self.in_scope(scope, term) {
            let atom = self.head_with_types(term)?;
            let carried = self.heap().arguments(atom).1;
            (at, left) = (at + carried, left - carried);
            head = self.rename(pattern, atom, site.depth)?.ok_or(Fail)?;
        }
        let is_parameter = match head.tag() {
            Tag::Index => head.id() > site.depth - pattern.leading,
            Tag::Fresh => head.level() > self.heap().scopes.base(scope),
            _ => false,
        };
        let above = match is_parameter || site.above == Above::Parameter {
            true => Above::Parameter,
            false => Above::Constructors,
        };
        let (base, loose) = (self.reducer.scratch.len(), Part::atom(head).loose);
        self.copy_arguments(Arguments {
            term,
            head,
            at,
            left,
            base,
            site: Site { above, ..site },
            loose,
        })
    }

    fn copy_arguments(&mut self, task: Arguments) -> Attempt<Next> {
        let Arguments {
            term,
            head,
            base,
            loose,
            ..
        } = task;
        if task.left > 0 {
            let rest = Arguments {
                at: task.at + 1,
                left: task.left - 1,
                ..task
            };
            self.inversion.tasks.push(Task::Arguments(rest))?;
            return Ok(Next::Copy(self.heap().get(task.at), task.site));
        }
        let term = match head.is(Tag::Struct) && self.reducer.scratch.len() > base {
            true => self.reducer.rebuild(Phase::Unification, term, head, base)?,
            false => self.reducer.apply_scratch(Phase::Unification, head, base)?,
        };
        Ok(Next::Done(Part { term, loose }))
    }

    /// Gives a finished copy to the task that waits for it.
    fn resume(&mut self, task: Task, part: Part) -> Attempt<Next> {
        Ok(Next::Done(match task {
            Task::Arguments(task) => {
                self.reducer.scratch.push(part.term)?;
                return self.copy_arguments(Arguments {
                    loose: task.loose.max(part.loose),
                    ..task
                });
            }
            Task::Close => Part {
                term: self
                    .heap_mut()
                    .new_lam(Phase::Unification, 1, part.term, part.loose <= 1)?,
                loose: part.loose.saturating_sub(1),
            },
            Task::Remember(key, stand_ins) => {
                // Each occurrence of a non-pattern gets a pair of its own.
                if stand_ins == self.inversion.stand_ins.len() {
                    self.inversion.copies.record(key, part)?;
                }
                part
            }
        }))
    }

    /// What stands for an index, constant or literal in the value. `None` if it is out of reach.
    fn rename(&mut self, pattern: &Pattern, atom: Cell, depth: u32) -> Attempt<Option<Cell>> {
        let outer = match atom.tag() {
            Tag::Index if atom.id() <= depth => return Ok(Some(atom)),
            Tag::Index => Cell::index(atom.id() - depth),
            _ if self.in_scope(pattern.var.scope(), atom) => return Ok(Some(atom)),
            _ => atom,
        };
        let Some(position) = pattern
            .args
            .iter()
            .rposition(|arg| arg.key() == outer.key())
        else {
            return Ok(None);
        };
        if atom.is(Tag::Struct) {
            // It is the pattern's argument only at the same types. Types hold no pattern, so this
            // does not come back here.
            let loose_bound = self.loose_bound;
            self.unify(atom, pattern.args[position])?;
            self.loose_bound = loose_bound;
        }
        Ok(Some(Cell::index(
            depth + (pattern.args.len() - position) as u32,
        )))
    }

    fn copy_flexible(
        &mut self,
        pattern: &mut Pattern,
        var: Cell,
        term: Cell,
        site: Site,
    ) -> Attempt<Next> {
        let args = self.pattern_arguments(var, term)?;
        if !self.reducer.heap.is_unbound(var) {
            return Ok(Next::Copy(term, site));
        }
        let is_driven = pattern
            .driven
            .as_ref()
            .is_some_and(|driven| driven.contains_key(&var.addr()));
        match (args, var.addr() == pattern.var.addr()) {
            (Some(_), true) => Err(Fail),
            // `F x = f (F a)` would make the value of `F` taller than itself (Reed, "Higher-Order
            // Constraint Simplification in Dependent Type Theory").
            (None, true) if site.above == Above::Constructors => Err(Fail),
            (None, is_own) if is_own || is_driven => {
                // The copy will be thrown away, but goes on, since another part may fail.
                pattern.recursions += 1;
                Ok(Next::Done(Part::atom(var)))
            }
            (Some(args), _) => self
                .prune_and_raise(pattern, var, &args, site)
                .map(Next::Done),
            (None, _) => self.copy_non_pattern(pattern, var, term, site),
        }
    }

    fn prune_and_raise(
        &mut self,
        pattern: &Pattern,
        var: Cell,
        args: &[Cell],
        Site { depth, above }: Site,
    ) -> Attempt<Part> {
        let could_hold = |arg: &Cell| !arg.is(Tag::Index) && self.in_scope(var.scope(), *arg);
        let mut raised = self.list(pattern.args.iter().copied().filter(could_hold))?;
        if raised.len() > 1 && raises_oldest_first(pattern.args.iter().map(|&arg| self.age_of(arg)))
        {
            raised.sort_by_key(|&constant| self.age_of(constant));
        }
        let (mut renamed, mut kept) = (self.list([])?, self.list([])?);
        for (position, &arg) in raised.iter().chain(args).enumerate() {
            let name = self.rename(pattern, arg, depth)?;
            renamed.extend(name)?;
            kept.extend((position >= raised.len()).then_some(name.is_some()))?;
        }
        let head = if raised.is_empty() && !kept.contains(&false) {
            self.confine(var, pattern.var.scope())?
        } else {
            let scope = self.meet(var.scope(), pattern.var.scope())?;
            let is_scoped = above != Above::Nothing && self.would_take_scope(pattern.args);
            self.replace(var, scope, (&raised, is_scoped), &kept)?
        };
        self.applied_to_atoms(head, &renamed)
    }

    fn applied_to_atoms(&mut self, head: Cell, atoms: &[Cell]) -> Attempt<Part> {
        let loose = atoms
            .iter()
            .map(|&atom| Part::atom(atom).loose)
            .max()
            .unwrap_or(0);
        Ok(Part {
            term: self.reducer.heap.apply(Phase::Unification, head, atoms)?,
            loose,
        })
    }

    /// Keeps `term` if it may stay, and otherwise delays it against a new variable in its place.
    fn copy_non_pattern(
        &mut self,
        pattern: &Pattern,
        var: Cell,
        term: Cell,
        site: Site,
    ) -> Attempt<Next> {
        let (scope, depth) = (pattern.var.scope(), site.depth);
        if pattern.args.is_empty() && scope.is_plain() {
            let loose = self.stays(pattern.var, term, depth)?;
            if !self.reducer.heap.is_unbound(var) {
                return Ok(Next::Copy(term, site));
            }
            if let Some(loose) = loose {
                self.confine(var, scope)?;
                let term = if loose == 0 {
                    term.without(Flags::OPEN)
                } else {
                    term
                };
                return Ok(Next::Done(Part { term, loose }));
            }
        }
        let ty = match self.typed {
            true => Some(self.stand_in_type(pattern.var, pattern.args.len(), depth, term)?),
            false => None,
        };
        let stand_in = self.new_var(scope, ty)?;
        let lift = |arg: &Cell| {
            if arg.is(Tag::Index) {
                Cell::index(arg.id() + depth)
            } else {
                *arg
            }
        };
        let passed = (1..=depth).rev().map(Cell::index);
        let outside = self.list(pattern.args.iter().map(lift).chain(passed))?;
        let inside = self.list((1..=outside.len() as u32).rev().map(Cell::index))?;
        let other_side = self.applied_to_atoms(stand_in, &outside)?.term;
        self.inversion.stand_ins.push((term, other_side))?;
        self.applied_to_atoms(stand_in, &inside).map(Next::Done)
    }

    /// Whether the non-pattern `term` may stand unchanged, under `depth` binders, in the value of
    /// the plain variable `var`. If so, its highest loose index.
    pub(super) fn stays(&mut self, var: Cell, term: Cell, depth: u32) -> Attempt<Option<u32>> {
        let (scope, doubts) = (var.scope(), self.doubts(var.scope()));
        let head = self.reducer.heap.app_head(term);
        if self.meet(head.scope(), scope)? != head.scope() && !self.may_lower(head, term)? {
            return Ok(None);
        }
        let mut loose = 0;
        let (mut work, mut seen) = (self.list([])?, Repeats::new(self.heap()));
        self.push_arguments(&mut work, term, 0)?;
        while let Some((term, inner)) = work.pop() {
            if !term.has(doubts) || seen.is_repeat(|| (self.heap().identity(term), inner))? {
                continue;
            }
            self.reducer.heap.pulse()?;
            let term = self.reducer.whnf(term)?;
            let (binders, body) = self.strip_binders(term)?;
            let (head, inner) = (self.head_atom(body), inner + binders);
            let is_fine = match head.tag() {
                Tag::Var => {
                    head.addr() != var.addr() && self.meet(head.scope(), scope)? == head.scope()
                }
                Tag::Index => {
                    loose = loose.max(head.id().saturating_sub(inner));
                    loose <= depth
                }
                _ => self.in_scope(scope, head),
            };
            if !is_fine {
                return Ok(None);
            }
            self.push_arguments(&mut work, body, inner)?;
        }
        Ok(Some(loose))
    }

    /// Whether the head of the non-pattern `term` may be given an older scope. That loses the solutions
    /// in which it passes a newer constant to an argument that drops it, as `k\ k c` does in
    /// `G (z\ b)`. Teyjus loses them too, but Huet's search must not.
    fn may_lower(&mut self, head: Cell, term: Cell) -> Attempt<bool> {
        let doubted = if self.typed { term.arg_count() } else { 0 };
        for position in 0..doubted {
            let arg = self.reducer.whnf(self.heap().app_arg(term, position))?;
            let is_constructed = self.is_rigid(arg) && !self.head_atom(arg).is(Tag::Index);
            if !is_constructed && self.may_be_function(arg)? {
                return Ok(false);
            }
        }
        Ok(head.scope().is_plain())
    }

    fn push_arguments(&self, work: &mut Stack<(Cell, u32)>, term: Cell, binders: u32) -> Attempt {
        let (args, count) = self.reducer.heap.arguments(term);
        Ok(work
            .extend((0..count).map(|position| (self.reducer.heap.get(args + position), binders)))?)
    }
}
