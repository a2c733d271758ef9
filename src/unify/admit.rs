//! The occurs check and scope check, for a term that a variable may take without a copy.
//!
//! The walk skips whatever the flags vouch for, and clears `VARS` wherever it is no longer due,
//! so binding variables to ever larger terms is linear in all.

use super::flexible::are_distinct;
use super::{Unifier, require};
use crate::term::{Addr, Attempt, Cell, Flags, Level, Scope, Tag};

/// After this many suspensions turn out not to be ground, the rest are just reduced. Each try
/// may walk far before it finds a variable.
const GROUND_TRIES: u32 = 4;

/// Once this many nodes with variables have been passed, they are remembered, since shared ones
/// could otherwise be walked exponentially often.
const UNREMEMBERED: u32 = 4096;

/// A walk over this many nodes is worth a note of the newest constant that it met.
const WORTH_NOTING: u32 = 24;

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
}

struct Check {
    var: Addr,
    scope: Scope,
    tries: u32,
    /// No constant that has been checked is above this. `Level::MAX` if that is not known.
    newest: Level,
}

enum Look {
    Passed(Cell),
    Inside(Cell),
    Flexible,
}

impl Unifier {
    /// `term` as a value for `var`, taken to be of `scope`, with its variables confined to that.
    /// `None` if it holds an applied variable that cannot stay as it is, or if checking it raised
    /// a variable.
    #[inline(always)]
    pub(super) fn admit(&mut self, var: Cell, scope: Scope, term: Cell) -> Attempt<Option<Cell>> {
        let doubts = self.doubts(scope);
        if !term.has(doubts) {
            return Ok(Some(term));
        }
        let raisings = self.reducer.raisings;
        let outcome = self.walk(
            Check {
                var: var.addr(),
                scope,
                tries: GROUND_TRIES,
                newest: Level::HIDDEN,
            },
            term,
            doubts,
        );
        self.visits.clear();
        if !self.passed.is_empty() {
            self.passed = hashbrown::HashSet::new();
        }
        Ok(outcome?
            .filter(|_| raisings == self.reducer.raisings)
            .map(|term| term.without(Flags::OPEN)))
    }

    /// As [`Unifier::admit`], for a `Struct` that can be passed by a look at its arguments alone.
    #[inline(always)]
    pub(super) fn admit_flat(&self, var: Cell, structure: Cell) -> Option<Cell> {
        let heap = &self.reducer.heap;
        let mut flags = heap.symbols.cell(structure.symbol()).flags();
        let mut own = Flags::NONE;
        for position in 0..heap.arity(structure) {
            let part = heap.deref(heap.arg(structure, position));
            if part.is(Tag::Var) && part.scope() == var.scope() && part != var {
                own = Flags::VARS;
            } else {
                flags |= part.flags();
            }
        }
        self.may_take(var, flags)
            .then(|| structure.with_only(flags | own))
    }

    #[inline(never)]
    fn walk(&mut self, mut check: Check, term: Cell, doubts: Flags) -> Attempt<Option<Cell>> {
        let mut visit = match self.look(&mut check, term, 0, doubts)? {
            Look::Passed(term) => return Ok(Some(term)),
            Look::Inside(node) => self.enter(node, 0, doubts)?,
            Look::Flexible => return Ok(None),
        };
        let (mut passed, mut passed_ground) = (0u32, 0u32);
        loop {
            while visit.next < visit.end {
                let stored = self.reducer.heap.get(visit.next);
                if !stored.has(visit.doubts) {
                    visit.flags |= stored.flags();
                    visit.next = visit.next + 1;
                    continue;
                }
                match self.look(&mut check, stored, visit.depth, visit.doubts)? {
                    Look::Passed(part) => self.pass(&mut visit, part),
                    Look::Inside(node)
                        if passed > UNREMEMBERED
                            && self.passed.contains(&node.addr())
                            && node.is_closed() =>
                    {
                        self.pass(&mut visit, node)
                    }
                    Look::Inside(node) => {
                        self.visits.push(visit);
                        visit = self.enter(node, visit.depth, visit.doubts)?;
                    }
                    Look::Flexible => return Ok(None),
                }
            }
            let open = visit.node.flags().only(Flags::OPEN);
            let checked = visit
                .node
                .with_only(visit.flags.without(Flags::OPEN) | open);
            let Some(parent) = self.visits.pop() else {
                if passed_ground >= WORTH_NOTING && doubts.any(Flags::FRESH) {
                    self.note(checked, check.newest);
                }
                return Ok(Some(checked));
            };
            if !checked.has(Flags::VARS) {
                passed_ground = passed_ground.saturating_add(1);
            } else if checked.is(Tag::Struct) {
                passed = passed.saturating_add(1);
                if passed > UNREMEMBERED {
                    self.passed.insert(checked.addr());
                }
            }
            visit = parent;
            self.pass(&mut visit, checked);
        }
    }

    fn note(&mut self, checked: Cell, newest: Level) {
        let is_ground_node = !checked.has(Flags::VARS) && !checked.is(Tag::App);
        if is_ground_node && checked.has(Flags::FRESH) && newest < Level::MAX {
            self.reducer.heap.note_newest(checked, newest);
        }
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
    fn enter(&mut self, node: Cell, depth: u32, doubts: Flags) -> Attempt<Visit> {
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
        };
        match node.tag() {
            Tag::Struct => {
                visit.end = node.addr() + heap.arity(node);
                visit.flags = heap.symbols.cell(node.symbol()).flags();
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
            Tag::Struct | Tag::Lam if self.is_noted_within(check, term) => {}
            Tag::Struct => {
                let own_flags = self.reducer.heap.symbols.cell(term.symbol()).flags();
                if own_flags.any(doubts) {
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

    /// Whether an earlier walk has shown that the check would pass this node.
    #[inline(always)]
    fn is_noted_within(&self, check: &mut Check, node: Cell) -> bool {
        let heap = &self.reducer.heap;
        match heap.noted_newest(node) {
            Some(newest) if newest <= heap.scopes.prefix(check.scope) => {
                check.newest = check.newest.max(newest);
                true
            }
            _ => false,
        }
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
        let raisings = self.reducer.raisings;
        let mut reduced = self.reducer.reduce(term)?;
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
        head.addr() != check.var && args.iter().all(|&arg| stays(arg)) && are_distinct(args)
    }
}
