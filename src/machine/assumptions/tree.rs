//! A discrimination tree that grows where keys collide.
//!
//! Each node lists some rows, which are clause heads, and the root lists all. A call that comes to
//! a long list compares itself with the next rows that it would try. If it clashes with one, say at
//! the second argument of the `app` in its first argument, the node is *split* at that place: it gets
//! a child for each key found there, and one for the rows that have a variable there. So the tree
//! looks only as deep as it must, and only at places where calls have something to show.
//!
//! Rows come and go at the newest end. A node finds out when it is next visited.

use super::FEW;
use super::keys::{Paths, Step};
use super::lookup::{Candidates, scan};
use crate::compile::Slot;
use crate::ledger::{Stack, Table};
use crate::machine::frames::Frame;
use crate::term::{Attempt, Cell, Heap};
use crate::unify::Unifier;

/// A node is split at up to this many places, for calls that have variables at the earlier ones.
const MOST_SPLITS: usize = 6;
/// The tree stops growing at this many entries for each row, and then scans.
const ENTRIES_PER_ROW: usize = 64;

/// The rows that a tree is about, at positions counted from 1. The highest is tried first.
pub(in crate::machine) trait Rows {
    fn count(&self) -> u32;
    /// Changes when another row takes the position.
    fn serial(&self, position: u32) -> u64;
    /// An argument of the head, of which only the top may be looked at, or `Cell::NOTHING`.
    fn argument(&self, position: u32, argument: usize) -> Cell;
    /// A form of it that no binding changes, or `Cell::NOTHING`.
    fn key(&self, position: u32, argument: usize) -> Cell;
}

#[derive(Clone, Copy, Default)]
struct Entry {
    position: u32,
    serial: u64,
}

struct Node {
    /// In rising order. Those of rows that have gone are at the end.
    entries: Stack<Entry>,
    first_split: Option<u32>,
}

#[derive(Clone, Copy)]
struct Split {
    argument: usize,
    path: (usize, usize),
    /// How many of the node's entries have been handed down to the children.
    handed_down: usize,
    /// The child for the rows that have no key at this place.
    keyless: Option<u32>,
    next: Option<u32>,
}

pub(in crate::machine) struct ClauseTree {
    nodes: Stack<Node>,
    splits: Stack<Split>,
    children: Table<(u32, u64), u32>,
    steps: Stack<Step>,
    entries: usize,
    paths: Paths,
    /// The nodes that the current call has still to visit.
    work: Stack<u32>,
}

impl ClauseTree {
    pub fn new(heap: &Heap) -> ClauseTree {
        ClauseTree {
            nodes: Stack::new(heap.ledger()),
            splits: Stack::new(heap.ledger()),
            children: Table::new(heap.ledger()),
            steps: Stack::new(heap.ledger()),
            entries: 0,
            paths: Paths::new(heap),
            work: Stack::new(heap.ledger()),
        }
    }

    /// The candidates at `from` and below, for the call in `frame`.
    pub fn candidates(
        &mut self,
        unifier: &mut Unifier,
        rows: &impl Rows,
        frame: Frame,
        arity: usize,
        from: u32,
    ) -> Attempt<Candidates> {
        // Nodes for keys that have gone are not freed one by one.
        if self.nodes.len() > 16 * rows.count() as usize + 256 {
            *self = ClauseTree::new(unifier.heap());
        }
        if self.nodes.is_empty() {
            self.new_node()?;
        }
        self.drop_gone(0, rows, u32::MAX);
        for position in self.nodes[0].entries.len() as u32 + 1..=rows.count() {
            self.add_entry(
                0,
                Entry {
                    position,
                    serial: rows.serial(position),
                },
            )?;
        }
        let (mut found, mut next) = (Candidates::default(), Some(0));
        self.work.clear();
        while let Some(node) = next {
            self.drop_gone(node, rows, u32::MAX);
            let entries = &self.nodes[node as usize].entries;
            let count = entries.partition_point(|entry| entry.position <= from);
            let is_long = count > unifier.heap().threshold(FEW) as usize;
            if !is_long || !self.descend(unifier, rows, frame, arity, node, count)? {
                let entries = self.nodes[node as usize].entries[..count].iter().rev();
                scan(
                    unifier,
                    rows,
                    frame,
                    arity,
                    entries.map(|entry| entry.position),
                    &mut found,
                )?;
            }
            next = self.work.pop();
        }
        Ok(found)
    }

    /// Schedules the children of a node for the call, if it has or can get a split that helps.
    fn descend(
        &mut self,
        unifier: &mut Unifier,
        rows: &impl Rows,
        frame: Frame,
        arity: usize,
        node: u32,
        count: usize,
    ) -> Attempt<bool> {
        for _ in 0..MOST_SPLITS {
            let (mut next, mut tried) = (self.nodes[node as usize].first_split, 0);
            while let Some(number) = next {
                let split = self.splits[number as usize];
                let term = frame.get(Slot::argument(split.argument));
                if let Some(key) =
                    self.paths
                        .key(unifier, term, &self.steps[split.path.0..split.path.1])?
                {
                    self.hand_down(unifier, rows, node, number)?;
                    self.work.extend(self.splits[number as usize].keyless)?;
                    self.work
                        .extend(self.children.get(&(number, key)).copied())?;
                    return Ok(true);
                }
                (next, tried) = (split.next, tried + 1);
            }
            let is_full =
                tried == MOST_SPLITS || self.entries > ENTRIES_PER_ROW * rows.count() as usize;
            if is_full || !self.add_split(unifier, rows, frame, arity, node, count)? {
                break;
            }
        }
        Ok(false)
    }

    /// Splits a node where the call clashes with one of the next two of its first `count` rows.
    fn add_split(
        &mut self,
        unifier: &mut Unifier,
        rows: &impl Rows,
        frame: Frame,
        arity: usize,
        node: u32,
        count: usize,
    ) -> Attempt<bool> {
        let (node, start) = (&mut self.nodes[node as usize], self.steps.len());
        for argument in 0..arity {
            for entry in node.entries[..count].iter().rev().take(2) {
                let (call, row) = (
                    frame.get(Slot::argument(argument)),
                    rows.key(entry.position, argument),
                );
                if self.paths.add_clash(unifier, call, row, &mut self.steps)? {
                    let (path, next) = ((start, self.steps.len()), node.first_split);
                    self.splits.push(Split {
                        argument,
                        path,
                        handed_down: 0,
                        keyless: None,
                        next,
                    })?;
                    node.first_split = Some(self.splits.len() as u32 - 1);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Gives the children of a split the node's newer entries.
    fn hand_down(
        &mut self,
        unifier: &mut Unifier,
        rows: &impl Rows,
        node: u32,
        number: u32,
    ) -> Attempt {
        let Split {
            argument,
            path,
            handed_down,
            ..
        } = self.splits[number as usize];
        for at in handed_down..self.nodes[node as usize].entries.len() {
            let entry = self.nodes[node as usize].entries[at];
            let key = self.paths.key(
                unifier,
                rows.key(entry.position, argument),
                &self.steps[path.0..path.1],
            )?;
            let known = match key {
                Some(key) => self.children.get(&(number, key)).copied(),
                None => self.splits[number as usize].keyless,
            };
            let child = known.map_or_else(|| self.new_node(), Ok)?;
            match key {
                _ if known.is_some() => self.drop_gone(child, rows, entry.position),
                Some(key) => drop(self.children.insert((number, key), child)?),
                None => self.splits[number as usize].keyless = Some(child),
            }
            self.add_entry(child, entry)?;
            self.splits[number as usize].handed_down = at + 1;
        }
        Ok(())
    }

    fn new_node(&mut self) -> Attempt<u32> {
        let entries = Stack::new(self.nodes.ledger());
        self.nodes.push(Node {
            entries,
            first_split: None,
        })?;
        Ok(self.nodes.len() as u32 - 1)
    }

    fn add_entry(&mut self, node: u32, entry: Entry) -> Attempt {
        self.entries += 1;
        Ok(self.nodes[node as usize].entries.push(entry)?)
    }

    /// Drops a node's entries for rows that have gone, and any from the position `end` on.
    #[inline]
    fn drop_gone(&mut self, node: u32, rows: &impl Rows, end: u32) {
        let node = &mut self.nodes[node as usize];
        let stays = |entry: &Entry| {
            entry.position < end
                && entry.position <= rows.count()
                && rows.serial(entry.position) == entry.serial
        };
        let kept = node
            .entries
            .iter()
            .rposition(stays)
            .map_or(0, |last| last + 1);
        if kept < node.entries.len() {
            self.entries -= node.entries.len() - kept;
            node.entries.truncate(kept);
            let mut next = node.first_split;
            while let Some(split) = next.map(|number| &mut self.splits[number as usize]) {
                (split.handed_down, next) = (split.handed_down.min(kept), split.next);
            }
        }
    }
}
