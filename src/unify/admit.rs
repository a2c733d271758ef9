//! The occurs check and scope check, for a term that a variable may take without a copy.
//!
//! The walk skips whatever the flags vouch for, and clears `VARS` wherever it is no longer due.
//! Where flags cannot help it leaves notes (see `term/notes.rs`). So binding variables to ever
//! larger terms is linear in all.

use super::patterns::are_distinct;
use super::{Unifier, require};
use crate::ledger::Stack;
use crate::term::{Addr, Attempt, Cell, Flags, Heap, Identity, Level, Repeats, Scope, Tag};

/// After this many suspensions turn out not to be ground, the rest are just reduced. Each try
/// may walk far before it finds a variable.
const GROUND_TRIES: u32 = 4;

/// A node with this many others under it, and no note on those, is worth a note.
const WORTH_NOTING: u32 = 48;

/// Notes are not looked for among the first nodes, since most walks end there.
const UNNOTED: u32 = 12;

/// The most variables that a note lists.
const LONGEST_FRONTIER: usize = 12;

/// A pattern with more arguments than this is left to be copied.
const PLAIN_ARGUMENTS: usize = 8;

/// A node whose parts are being checked.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    node: Cell,
    next: Addr,
    end: Addr,
    flags: Flags,
    /// The binders above the parts, while a loose index is possible.
    depth: u32,
    doubts: Flags,
    /// The check's `work`, and the length of the frontier, when the node was entered.
    work: u32,
    frontier: u32,
}

/// The working space of the check.
pub(super) struct Admission {
    visits: Stack<Visit>,
    /// The variables met so far. `Cell::NOTHING` stands for some that no note can list.
    frontier: Stack<Cell>,
    /// The nodes that have been entered, each with its depth under binders.
    entered: Repeats<(Identity, u32), ()>,
    worth_noting: u32,
    unnoted: u32,
}

impl Admission {
    pub fn new(heap: &Heap) -> Admission {
        Admission {
            visits: Stack::new(heap.ledger()),
            frontier: Stack::new(heap.ledger()),
            entered: Repeats::new(heap),
            worth_noting: heap.threshold(WORTH_NOTING),
            unnoted: heap.threshold(UNNOTED) - 1,
        }
    }

    fn clear(&mut self) {
        self.visits.clear();
        self.frontier.clear();
        self.entered.restart();
    }

    pub fn release_spare(&mut self) {
        self.clear();
        self.visits.release_spare();
        self.frontier.release_spare();
    }
}

struct Check {
    var: Addr,
    scope: Scope,
    tries: u32,
    /// No constant that has been checked is above this. `Level::MAX` if that is not known.
    newest: Level,
    /// How many nodes have been entered, less those that notes now stand for.
    work: u32,
    /// How many nodes to enter before looking for notes.
    unnoted: u32,
}

enum Look {
    Passed(Cell),
    Inside(Cell),
    Flexible,
}

impl Unifier {
    /// [`Unifier::admit`], for a term of any size. `doubts` are the flags that call for a look.
    #[inline(never)]
    pub(super) fn admit_any(
        &mut self,
        var: Cell,
        (scope, doubts): (Scope, Flags),
        term: Cell,
    ) -> Attempt<Option<Cell>> {
        let raisings = self.reducer.raisings;
        self.admission.clear();
        let check = Check {
            var: var.addr(),
            scope,
            tries: GROUND_TRIES,
            newest: if doubts.any(Flags::FRESH) {
                Level::HIDDEN
            } else {
                self.level
            },
            work: 0,
            unnoted: self.admission.unnoted,
        };
        let outcome = self.walk(check, term, doubts);
        Ok(outcome?
            .filter(|_| raisings == self.reducer.raisings)
            .map(|term| term.without(Flags::OPEN)))
    }

    #[inline(always)]
    fn walk(&mut self, mut check: Check, term: Cell, doubts: Flags) -> Attempt<Option<Cell>> {
        let mut visit = match self.look(&mut check, term, 0, doubts)? {
            Look::Passed(term) => return Ok(Some(term)),
            Look::Inside(node) => self.enter(&mut check, node, 0, doubts)?,
            Look::Flexible => return Ok(None),
        };
        loop {
            while visit.next < visit.end {
                let stored = self.reducer.heap.get(visit.next);
                if !stored.has(visit.doubts) {
                    visit.flags |= stored.flags();
                    visit.next = visit.next + 1;
                    continue;
                }
                let part = match self.look(&mut check, stored, visit.depth, visit.doubts)? {
                    Look::Passed(part) => part,
                    Look::Inside(node) if self.has_entered(node, visit.depth)? => node,
                    Look::Inside(node) => {
                        self.admission.visits.push(visit)?;
                        visit = self.enter(&mut check, node, visit.depth, visit.doubts)?;
                        continue;
                    }
                    Look::Flexible => return Ok(None),
                };
                if part.has(Flags::VARS) {
                    let listed = if part.is_closed() {
                        part
                    } else {
                        Cell::NOTHING
                    };
                    self.admission.frontier.push(listed)?;
                }
                self.pass(&mut visit, part);
            }
            let open = visit.node.flags().only(Flags::OPEN);
            let checked = visit
                .node
                .with_only(visit.flags.without(Flags::OPEN) | open);
            if check.work - visit.work >= self.admission.worth_noting
                && checked.is_closed()
                && !checked.is(Tag::App)
            {
                self.note(checked, check.newest, visit.frontier as usize, doubts)?;
                check.work = visit.work + 1;
            }
            let Some(parent) = self.admission.visits.pop() else {
                return Ok(Some(checked));
            };
            visit = parent;
            self.pass(&mut visit, checked);
        }
    }

    #[inline(always)]
    fn has_entered(&mut self, node: Cell, depth: u32) -> Attempt<bool> {
        let heap = &self.reducer.heap;
        self.admission
            .entered
            .is_repeat(|| (heap.identity(node), depth))
    }

    /// Notes a node whose variables are those of the frontier from `start` on, if they are few.
    #[cold]
    fn note(&mut self, checked: Cell, newest: Level, start: usize, doubts: Flags) -> Attempt {
        let (frontier, mut end) = (&mut self.admission.frontier, start);
        for position in start..frontier.len() {
            let cell = frontier[position];
            if cell == Cell::NOTHING || end - start > LONGEST_FRONTIER {
                frontier.truncate(start);
                return Ok(frontier.push(Cell::NOTHING)?);
            }
            if !frontier[start..end].contains(&cell) {
                (frontier[end], end) = (cell, end + 1);
            }
        }
        frontier.truncate(end);
        if checked.has(doubts.only(Flags::VARS | Flags::FRESH)) {
            self.reducer
                .heap
                .note(checked, newest, &frontier[start..])?;
        }
        Ok(())
    }

    /// Moves past a part that has been checked.
    #[inline(always)]
    fn pass(&mut self, visit: &mut Visit, part: Cell) {
        let heap = &mut self.reducer.heap;
        if !part.has(Flags::VARS) && heap.get(visit.next).has(Flags::VARS) {
            heap.update(visit.next, part);
        }
        visit.flags |= part.flags();
        visit.next = visit.next + 1;
    }

    #[inline(always)]
    fn enter(
        &mut self,
        check: &mut Check,
        node: Cell,
        depth: u32,
        doubts: Flags,
    ) -> Attempt<Visit> {
        let heap = &mut self.reducer.heap;
        heap.pulse()?;
        let doubts = if node.is_closed() {
            doubts.without(Flags::OPEN)
        } else {
            doubts
        };
        let mut visit = Visit {
            node,
            next: node.addr(),
            end: node.addr(),
            flags: Flags::NONE,
            depth,
            doubts,
            work: check.work,
            frontier: self.admission.frontier.len() as u32,
        };
        check.work = check.work.saturating_add(1);
        if check.unnoted > 0 {
            check.unnoted -= 1;
        } else if let Some(note) = heap.note_on(node)
            && (!doubts.any(Flags::CONSTANTS) || note.newest <= heap.scopes.prefix(check.scope))
        {
            check.newest = check.newest.max(note.newest);
            let (frontier, count) = heap.arguments(note.frontier);
            (visit.next, visit.end) = (frontier, frontier + count);
            visit.flags = node.flags().without(Flags::VARS) | note.flags;
            return Ok(visit);
        }
        match node.tag() {
            Tag::Struct => {
                visit.end = node.addr() + heap.arity(node);
                visit.flags = heap.head_flags(node);
            }
            Tag::Lam => (visit.end, visit.depth) = (node.addr() + 1, depth + node.binders()),
            _ => visit.end = node.addr() + 2 + node.arg_count(),
        }
        Ok(visit)
    }

    #[inline(always)]
    fn look(&mut self, check: &mut Check, term: Cell, depth: u32, doubts: Flags) -> Attempt<Look> {
        let mut term = self.reducer.heap.follow(term);
        if matches!(term.tag(), Tag::App | Tag::Susp | Tag::Pending) {
            match self.look_at_unreduced(check, term, depth, doubts)? {
                Look::Inside(reduced) => term = reduced,
                decided => return Ok(decided),
            }
        }
        if !term.has(doubts) {
            return Ok(Look::Passed(term));
        }
        match term.tag() {
            Tag::Var => {
                require(term.addr() != check.var)?;
                return Ok(Look::Passed(self.confine(term, check.scope)?));
            }
            Tag::Index => require(term.id() <= depth)?,
            Tag::Fresh => {
                require(self.in_scope(check.scope, term))?;
                check.newest = check.newest.max(term.level());
            }
            Tag::Struct => {
                if self.heap().head_flags(term).any(doubts) {
                    require(self.in_scope(check.scope, term))?;
                    // The level of an imported constant changes from one import to the next.
                    check.newest = Level::MAX;
                }
                return Ok(Look::Inside(term));
            }
            _ => return Ok(Look::Inside(term)),
        }
        Ok(Look::Passed(term))
    }

    /// Passes a term that need not be reduced, or else gives its weak head normal form.
    #[inline(never)]
    fn look_at_unreduced(
        &mut self,
        check: &mut Check,
        term: Cell,
        depth: u32,
        doubts: Flags,
    ) -> Attempt<Look> {
        let mut doubts = doubts;
        if term.is(Tag::Pending) && self.meet(term.scope(), check.scope)? == term.scope() {
            doubts = doubts.without(Flags::CONSTANTS);
            check.newest = check.newest.max(self.reducer.heap.scopes.top(term.scope()));
        }
        if !term.has(doubts) {
            return Ok(Look::Passed(term));
        }
        if check.tries > 0 && !term.has(doubts.without(Flags::VARS)) {
            match self.reducer.heap.grounded(term) {
                Some(ground) if !ground.has(doubts) => return Ok(Look::Passed(ground)),
                Some(_) => {}
                None => check.tries -= 1,
            }
        }
        if term.is(Tag::Susp) && self.has_entered(term, depth)? {
            return Ok(Look::Passed(term));
        }
        let raisings = self.reducer.raisings;
        let mut reduced = self.reducer.reduce(term, false)?;
        if reduced.is(Tag::Susp) {
            self.reducer.body(reduced)?;
            reduced = self.reducer.heap.follow(reduced);
        }
        if raisings != self.reducer.raisings {
            return Ok(Look::Flexible);
        }
        match self.flexible_head(reduced).filter(|_| reduced.is(Tag::App)) {
            None => Ok(Look::Inside(reduced)),
            Some(head) if self.is_lasting_pattern(check, head, reduced, depth, doubts) => {
                self.confine(head, check.scope)?;
                Ok(Look::Passed(reduced))
            }
            Some(_) => Ok(Look::Flexible),
        }
    }

    /// Whether `app`, which the variable `head` heads, is plainly a pattern with nothing to prune.
    fn is_lasting_pattern(
        &self,
        check: &Check,
        head: Cell,
        app: Cell,
        depth: u32,
        doubts: Flags,
    ) -> bool {
        let heap = &self.reducer.heap;
        let mut room = [Cell::NOTHING; PLAIN_ARGUMENTS];
        let Some(args) = room.get_mut(..app.arg_count() as usize) else {
            return false;
        };
        for (position, arg) in (0..).zip(args.iter_mut()) {
            *arg = heap.follow(heap.app_arg(app, position));
        }
        let stays = |atom: Cell| match atom.tag() {
            Tag::Index => !doubts.any(Flags::OPEN) || atom.id() <= depth,
            Tag::Fresh => self.in_scope(check.scope, atom) && !self.in_scope(head.scope(), atom),
            _ => false,
        };
        head.addr() != check.var
            && args.iter().all(|&arg| stays(arg))
            && are_distinct(args, heap.ledger()) == Ok(true)
    }
}
