//! The keys by which a tree tells terms apart.
//!
//! A key is a hash of the head that a term has at the end of some path, under any binders there.
//! Terms that unify have equal keys wherever both have one, so keys must not depend on η-expansion.

use crate::ledger::Stack;
use crate::reduce::is_abstraction;
use crate::term::{Attempt, Cell, Flags, Heap, Phase, Repeats, Scope, Tag};
use crate::unify::Unifier;

/// How many nodes with variables under them a skeleton copies. This bounds its recursion too.
const SKELETON_NODES: u32 = 96;

/// A step of a path: into an argument of a term that has this head.
#[derive(Clone, Copy)]
pub(super) struct Step {
    head: u64,
    position: u32,
}

/// A copy of the top of `term` that no later binding can change. Each variable, and each loose
/// index, becomes a variable that nothing else holds.
pub(in crate::machine) fn skeleton(unifier: &mut Unifier, term: Cell) -> Attempt<Cell> {
    if !term.has(Flags::VARS | Flags::OPEN) {
        return Ok(term);
    }
    let hole = unifier.heap_mut().new_var(Phase::Building, Scope::TYPES)?;
    let copy = copy_top(unifier, term, 0, hole, &mut { SKELETON_NODES })?;
    Ok(if copy == hole {
        Cell::NOTHING
    } else {
        copy.without(Flags::OPEN)
    })
}

fn copy_top(
    unifier: &mut Unifier,
    term: Cell,
    depth: u32,
    hole: Cell,
    nodes: &mut u32,
) -> Attempt<Cell> {
    let term = unifier.heap().follow(term);
    if !term.has(Flags::VARS | Flags::OPEN) || term.is(Tag::Index) && term.id() <= depth {
        return Ok(term);
    }
    let Some(left) = nodes.checked_sub(1) else {
        return Ok(hole);
    };
    *nodes = left;
    let term = unifier.reducer().whnf(term)?;
    if is_abstraction(term) {
        let body = unifier.reducer().body(term)?;
        let body = copy_top(unifier, body, depth + 1, hole, nodes)?;
        return unifier
            .heap_mut()
            .new_lam(Phase::Building, 1, body, depth == 0);
    }
    let head = if term.is(Tag::App) {
        unifier.heap().app_head(term)
    } else {
        term
    };
    let (args, count) = unifier.heap().arguments(term);
    if head.is(Tag::Var) || head.is(Tag::Index) && head.id() > depth {
        return Ok(hole);
    } else if count == 0 {
        return Ok(term);
    }
    let base = unifier.reducer().scratch.len();
    for position in 0..count {
        let part = copy_top(
            unifier,
            unifier.heap().get(args + position),
            depth,
            hole,
            nodes,
        )?;
        unifier.reducer().scratch.push(part)?;
    }
    unifier.reducer().rebuild(Phase::Building, term, head, base)
}

fn mix(left: u64, right: u64) -> u64 {
    (left.rotate_left(23) ^ right).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// A term under its binders, how many those are, and its head. `None` if it is flexible.
#[inline]
fn open(unifier: &mut Unifier, term: Cell) -> Attempt<Option<(Cell, u32, Cell)>> {
    if term == Cell::NOTHING {
        return Ok(None);
    }
    if term.is_rigid() {
        return Ok(Some((term, 0, term)));
    }
    let term = unifier.reducer().whnf(term)?;
    let (binders, body) = unifier.strip_binders(term)?;
    let head = if body.is(Tag::App) {
        unifier.heap().app_head(body)
    } else {
        body
    };
    Ok((!head.is(Tag::Var)).then_some((body, binders, head)))
}

/// A hash of a head that neither a collection nor a further argument changes.
#[inline]
fn hash_of(heap: &Heap, head: Cell) -> u64 {
    let value = match head.tag() {
        Tag::Struct => heap.symbols.constant(head.symbol()).0.into(),
        Tag::Int => head.int_value() as u64,
        Tag::Str => heap.strings.whole_hash(head),
        _ => head.key().into(),
    };
    mix(head.tag() as u64, value)
}

/// The working space for following paths.
pub(super) struct Paths {
    /// How many binders there were at each step so far.
    binders: Stack<u32>,
    /// Pairs of terms to compare, each with the length of its parent's path and its position.
    work: Stack<(Cell, Cell, usize, u32)>,
    /// The positions that lead to the latest clash.
    positions: Stack<u32>,
}

impl Paths {
    pub fn new(heap: &Heap) -> Paths {
        Paths {
            binders: Stack::new(heap.ledger()),
            work: Stack::new(heap.ledger()),
            positions: Stack::new(heap.ledger()),
        }
    }

    /// The term under its binders, and the hash of its head. A bound variable is known by the step at
    /// which it was bound and its place among the binders there, which η-expansion leaves alone.
    #[inline]
    fn enter(&mut self, unifier: &mut Unifier, term: Cell) -> Attempt<Option<(Cell, u64)>> {
        let Some((body, binders, head)) = open(unifier, term)? else {
            return Ok(None);
        };
        self.binders.push(binders)?;
        if !head.is(Tag::Index) {
            return Ok(Some((body, hash_of(unifier.heap(), head))));
        }
        let mut index = head.id();
        for (step, &binders) in self.binders.iter().enumerate().rev() {
            if index <= binders {
                return Ok(Some((body, mix(!(step as u64), (binders - index).into()))));
            }
            index -= binders;
        }
        Ok(None)
    }

    /// The key of `term` at the end of `path`, or where it leaves the path. `None` if it has none.
    pub fn key(
        &mut self,
        unifier: &mut Unifier,
        mut term: Cell,
        path: &[Step],
    ) -> Attempt<Option<u64>> {
        self.binders.clear();
        for depth in 0.. {
            let Some((body, head)) = self.enter(unifier, term)? else {
                break;
            };
            let Some(step) = path.get(depth).filter(|step| step.head == head) else {
                return Ok(Some(mix(head, depth as u64)));
            };
            let (args, count) = unifier.heap().arguments(body);
            if step.position >= count {
                break;
            }
            term = unifier.heap().get(args + step.position);
        }
        Ok(None)
    }

    /// Adds to `steps` a path at which the keys of the two terms differ, and says if there is one.
    pub fn add_clash(
        &mut self,
        unifier: &mut Unifier,
        call: Cell,
        row: Cell,
        steps: &mut Stack<Step>,
    ) -> Attempt<bool> {
        if !self.find_clash(unifier, call, row)? {
            return Ok(false);
        }
        let (start, mut term) = (steps.len(), call);
        self.binders.clear();
        for at in 1..self.positions.len() {
            let Some((body, head)) = self.enter(unifier, term)? else {
                break;
            };
            let position = self.positions[at];
            steps.push(Step { head, position })?;
            term = unifier
                .heap()
                .get(unifier.heap().arguments(body).0 + position);
        }
        let keys = (
            self.key(unifier, call, &steps[start..])?,
            self.key(unifier, row, &steps[start..])?,
        );
        let differ = matches!(keys, (Some(call), Some(row)) if call != row);
        if !differ {
            steps.truncate(start);
        }
        Ok(differ)
    }

    /// Looks for the leftmost place at which the heads differ. It may miss one behind an η-expansion.
    fn find_clash(&mut self, unifier: &mut Unifier, call: Cell, row: Cell) -> Attempt<bool> {
        self.work.clear();
        let (mut next, mut seen) = (Some((call, row, 0, 0)), None);
        while let Some((call, row, depth, position)) = next {
            unifier.heap_mut().pulse()?;
            let heap = unifier.heap();
            let is_settled = call == row
                || depth > 0
                    && seen
                        .get_or_insert_with(|| Repeats::new(heap))
                        .is_repeat(|| (heap.identity(call), heap.identity(row)))?;
            if !is_settled
                && let Some((row, row_binders, row_head)) = open(unifier, row)?
                && let Some((call, call_binders, call_head)) = open(unifier, call)?
                && (row_binders == call_binders || !row_head.is(Tag::Index))
            {
                self.positions.truncate(depth);
                self.positions.push(position)?;
                let heap = unifier.heap();
                if hash_of(heap, call_head) != hash_of(heap, row_head) {
                    return Ok(true);
                }
                let ((call, count), (row, row_count)) = (heap.arguments(call), heap.arguments(row));
                if row_binders == call_binders {
                    let part = |at| (heap.get(call + at), heap.get(row + at), depth + 1, at);
                    self.work
                        .extend((0..count.min(row_count)).rev().map(part))?;
                }
            }
            next = self.work.pop();
        }
        Ok(false)
    }
}
