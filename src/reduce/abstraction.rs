//! Carrying out a pending abstraction: the walk that replaces `pi` constants by indices.
//!
//! The walk reduces what it meets, and a reduction may need another `Pending` carried out. That
//! is the one recursion, and it is bounded: past [`MOST_NESTED`] the walks give up, and the outermost
//! one does the innermost `Pending` first and then starts again.

use super::{Reducer, is_abstraction};
use crate::ledger::Stack;
use crate::term::{
    Addr, Attempt, Cell, Fail, Flags, Heap, Identity, Level, Phase, Repeats, Sighting, Tag,
};

const MOST_NESTED: u32 = 12;

/// A constant being abstracted, and how many binders stand outside its own.
#[derive(Clone, Copy)]
struct Binder {
    level: Level,
    depth: u32,
    /// Tells this list of binders, up to here, from any other.
    serial: u64,
}

/// A copied term, and the depth of the outermost binder that it refers to.
#[derive(Clone, Copy)]
struct Copied {
    term: Cell,
    outermost: u32,
}

impl Copied {
    fn closed(term: Cell) -> Copied {
        Copied {
            term,
            outermost: u32::MAX,
        }
    }
}

/// A term, the depth at which it stands, and the serial of the innermost binder.
type Occurrence = (Identity, u32, u64);

/// What waits for the copy of a part.
#[derive(Clone, Copy)]
enum Task {
    /// Puts a binder, which stands at this depth, round it.
    Close(u32),
    /// Leaves only this many binders.
    Unbind(usize),
    /// Records it as the copy of the newest of `watched`.
    Remember,
    Arguments(Arguments),
}

#[derive(Clone, Copy)]
struct Arguments {
    term: Cell,
    head: Cell,
    /// The argument that is being copied, and how many follow it.
    at: Addr,
    left: u32,
    depth: u32,
    outermost: u32,
    is_same: bool,
}

enum Next {
    Done(Copied),
    Copy(Cell, u32),
}

pub(super) struct Abstraction {
    tasks: Stack<Task>,
    /// Those of each walk rise in level.
    binders: Stack<Binder>,
    serial: u64,
    copies: Repeats<Occurrence, Copied>,
    watched: Stack<Occurrence>,
    nested: u32,
    /// The `Pending` at which the walks gave up.
    blocker: Option<Cell>,
}

impl Abstraction {
    pub fn new(heap: &Heap) -> Abstraction {
        Abstraction {
            tasks: Stack::new(heap.ledger()),
            binders: Stack::new(heap.ledger()),
            serial: 0,
            copies: Repeats::new(heap),
            watched: Stack::new(heap.ledger()),
            nested: 0,
            blocker: None,
        }
    }

    pub fn is_running(&self) -> bool {
        self.nested > 0
    }

    pub fn release_spare(&mut self) {
        self.tasks.release_spare();
        self.binders.release_spare();
        self.watched.release_spare();
        self.copies.restart();
    }

    fn bind(&mut self, level: Level, depth: u32) -> Attempt {
        self.serial += 1;
        let serial = self.serial;
        Ok(self.binders.push(Binder {
            level,
            depth,
            serial,
        })?)
    }

    fn innermost(&self) -> Binder {
        self.binders[self.binders.len() - 1]
    }
}

impl Reducer {
    /// Overwrites a `Pending` with a `Lam`.
    #[inline(never)]
    pub(super) fn carry_out(&mut self, pending: Cell) -> Attempt<Cell> {
        self.carry_out_within(pending, u32::MAX)?.ok_or(Fail)
    }

    /// The same, unless that takes more than `nodes`. `u32::MAX` is no limit.
    pub(super) fn carry_out_within(&mut self, pending: Cell, nodes: u32) -> Attempt<Option<Cell>> {
        if self.abstraction.nested >= self.heap.threshold(MOST_NESTED) {
            self.abstraction.blocker = Some(pending);
            return Err(Fail);
        }
        if self.abstraction.is_running() {
            return self.walk(pending, nodes);
        }
        let heights = self.heights();
        match self.walk(pending, nodes) {
            Err(Fail) => self.carry_out_blockers(pending, heights).map(Some),
            done => done,
        }
    }

    #[cold]
    fn carry_out_blockers(&mut self, pending: Cell, heights: super::Heights) -> Attempt<Cell> {
        let mut waiting = Stack::collect(self.heap.ledger(), [pending])?;
        loop {
            waiting.push(self.abstraction.blocker.take().ok_or(Fail)?)?;
            self.unwind_to(heights);
            while let Some(&next) = waiting.last()
                && self.walk(next, u32::MAX).is_ok()
            {
                waiting.pop();
            }
            if waiting.is_empty() {
                return Ok(self.heap.follow(pending));
            }
        }
    }

    fn walk(&mut self, pending: Cell, nodes: u32) -> Attempt<Option<Cell>> {
        let state = &mut self.abstraction;
        if !state.is_running() {
            state.copies.restart();
        }
        let (tasks, binders, watched) =
            (state.tasks.len(), state.binders.len(), state.watched.len());
        let scratch = self.scratch.len();
        state.nested += 1;
        let copied = self.copy_all(pending, nodes);
        let state = &mut self.abstraction;
        state.nested -= 1;
        state.tasks.truncate(tasks);
        state.binders.truncate(binders);
        state.watched.truncate(watched);
        self.scratch.truncate(scratch);
        Ok(copied?.map(|lam| self.heap.overwrite(pending, lam)))
    }

    #[inline(always)]
    fn copy_all(&mut self, pending: Cell, mut nodes: u32) -> Attempt<Option<Cell>> {
        let (base, first) = (self.abstraction.tasks.len(), self.abstraction.binders.len());
        let is_limited = u32::from(nodes != u32::MAX);
        let mut next = self.enter_nested(pending, 0)?;
        loop {
            next = match next {
                Next::Copy(_, _) if nodes == 0 => return Ok(None),
                Next::Copy(term, depth) => match self.copy_atom(term, depth, first) {
                    Ok(atom) => Next::Done(atom),
                    Err(node) => {
                        nodes -= is_limited;
                        self.copy_node(node, depth, first)?
                    }
                },
                Next::Done(copy) if self.abstraction.tasks.len() == base => {
                    return Ok(Some(copy.term));
                }
                Next::Done(copy) => self.resume(copy, first)?,
            };
        }
    }

    fn enter_nested(&mut self, pending: Cell, depth: u32) -> Attempt<Next> {
        let (level, body) = self.heap.pending_parts(pending);
        let state = &mut self.abstraction;
        state.tasks.push(Task::Close(depth))?;
        state.tasks.push(Task::Unbind(state.binders.len()))?;
        state.bind(level, depth)?;
        self.heap.check_level(depth + 1)?;
        Ok(Next::Copy(body, depth + 1))
    }

    /// The copy of a term that needs no look inside, or else the node to look into. This walk's
    /// binders start at `first`.
    #[inline(always)]
    fn copy_atom(&self, term: Cell, depth: u32, first: usize) -> Result<Copied, Cell> {
        let term = self.heap.follow(term);
        match term.tag() {
            _ if !term.has(Flags::VARS | Flags::FRESH | Flags::OPEN) => Ok(Copied::closed(term)),
            Tag::Index => Ok(Copied {
                term,
                outermost: depth - term.id(),
            }),
            Tag::Fresh => Ok(bound_variable(
                term,
                depth,
                &self.abstraction.binders[first..],
            )),
            _ => Err(term),
        }
    }

    #[inline(always)]
    fn copy_node(&mut self, term: Cell, depth: u32, first: usize) -> Attempt<Next> {
        self.heap.pulse()?;
        let (heap, state) = (&self.heap, &mut self.abstraction);
        let (oldest, innermost) = (state.binders[first].level, state.innermost());
        let occurrence = || (heap.identity(term), depth, innermost.serial);
        match state.copies.sight(occurrence) {
            Sighting::Unwatched => {}
            Sighting::First => {
                state.watched.push(occurrence())?;
                state.tasks.push(Task::Remember)?;
            }
            Sighting::Again(copy) => return Ok(Next::Done(copy)),
        }
        if term.is(Tag::Struct) {
            return self.start_arguments(term, term, Copied::closed(term), depth, first);
        }
        if term.is(Tag::Pending) {
            let (level, _) = heap.pending_parts(term);
            if level <= oldest {
                return Ok(Next::Done(Copied::closed(term)));
            }
            if level > innermost.level {
                return self.enter_nested(term, depth);
            }
        }
        if let Some(body) = self.bind_to_indices(term, depth)? {
            return Ok(Next::Copy(body, depth));
        }
        let term = self.whnf(term)?;
        if is_abstraction(term) {
            self.abstraction.tasks.push(Task::Close(depth))?;
            self.heap.check_level(depth + 1)?;
            return Ok(Next::Copy(self.body(term)?, depth + 1));
        }
        let head = if term.is(Tag::App) {
            self.heap.app_head(term)
        } else {
            term
        };
        let new_head = match head.tag() {
            Tag::Var if self.raise(head, oldest)? => return Ok(Next::Copy(term, depth)),
            Tag::Index | Tag::Fresh => self
                .copy_atom(head, depth, first)
                .unwrap_or_else(Copied::closed),
            _ => Copied::closed(head),
        };
        self.start_arguments(term, head, new_head, depth, first)
    }

    #[inline(always)]
    fn start_arguments(
        &mut self,
        term: Cell,
        head: Cell,
        new_head: Copied,
        depth: u32,
        first: usize,
    ) -> Attempt<Next> {
        let (at, left) = self.heap.arguments(term);
        if left == 0 {
            return Ok(Next::Done(new_head));
        }
        let (is_same, outermost) = (new_head.term == head, new_head.outermost);
        let head = new_head.term;
        self.copy_arguments(
            Arguments {
                term,
                head,
                at,
                left,
                depth,
                outermost,
                is_same,
            },
            first,
        )
    }

    /// Copies arguments up to the next one that is compound.
    #[inline(always)]
    fn copy_arguments(&mut self, mut task: Arguments, first: usize) -> Attempt<Next> {
        while task.left > 0 {
            match self.copy_atom(self.heap.get(task.at), task.depth, first) {
                Ok(atom) => self.add_argument(&mut task, atom)?,
                Err(node) => {
                    self.abstraction.tasks.push(Task::Arguments(task))?;
                    return Ok(Next::Copy(node, task.depth));
                }
            }
        }
        let Arguments {
            mut term,
            outermost,
            ..
        } = task;
        let base = self.scratch.len() - self.heap.arguments(term).1 as usize;
        if task.is_same {
            self.scratch.truncate(base);
        } else {
            term = self.rebuild(Phase::Unification, term, task.head, base)?;
        }
        Ok(Next::Done(Copied { term, outermost }))
    }

    #[inline(always)]
    fn add_argument(&mut self, task: &mut Arguments, copy: Copied) -> Attempt {
        task.is_same &= copy.term == self.heap.get(task.at);
        task.outermost = task.outermost.min(copy.outermost);
        (task.at, task.left) = (task.at + 1, task.left - 1);
        Ok(self.scratch.push(copy.term)?)
    }

    /// Gives a finished copy to the newest task.
    #[inline(always)]
    fn resume(&mut self, copy: Copied, first: usize) -> Attempt<Next> {
        let state = &mut self.abstraction;
        match state.tasks.pop().ok_or(Fail)? {
            Task::Arguments(mut task) => {
                self.add_argument(&mut task, copy)?;
                return self.copy_arguments(task, first);
            }
            Task::Close(depth) => {
                let is_closed = copy.outermost >= depth;
                let term = self
                    .heap
                    .new_lam(Phase::Unification, 1, copy.term, is_closed)?;
                let outermost = if term.is_closed() {
                    u32::MAX
                } else {
                    copy.outermost
                };
                return Ok(Next::Done(Copied { term, outermost }));
            }
            Task::Unbind(len) => state.binders.truncate(len),
            Task::Remember => state
                .copies
                .record(state.watched.pop().ok_or(Fail)?, copy)?,
        }
        Ok(Next::Done(copy))
    }

    /// If `app` applies a nest of newer `Pending`s to indices, adds their constants to the binders as
    /// names for those, and returns the body. Carrying the nest out first would copy it twice.
    fn bind_to_indices(&mut self, app: Cell, depth: u32) -> Attempt<Option<Cell>> {
        if !app.is(Tag::App) {
            return Ok(None);
        }
        let (heap, state) = (&self.heap, &mut self.abstraction);
        let (outer, mut body) = (state.binders.len(), heap.app_head(app));
        for position in 0..app.arg_count() {
            let (function, index) = (heap.follow(body), heap.app_arg(app, position));
            let fits = function.is(Tag::Pending)
                && index.is(Tag::Index)
                && heap.pending_parts(function).0 > state.innermost().level;
            if !fits {
                state.binders.truncate(outer);
                return Ok(None);
            }
            let level;
            (level, body) = heap.pending_parts(function);
            state.bind(level, depth - index.id())?;
        }
        state.tasks.push(Task::Unbind(outer))?;
        Ok(Some(body))
    }
}

/// The index that stands for a `pi` constant, or the constant if it is not being abstracted.
#[inline(always)]
fn bound_variable(constant: Cell, depth: u32, binders: &[Binder]) -> Copied {
    match binders.binary_search_by_key(&constant.level(), |binder| binder.level) {
        Ok(found) => {
            let outermost = binders[found].depth;
            Copied {
                term: Cell::index(depth - outermost),
                outermost,
            }
        }
        Err(_) => Copied::closed(constant),
    }
}
