//! The store of assumed clauses.
//!
//! Assumptions form a tree: each records the one that was newest when it was made. Those on the
//! path to `top` are in force, and are listed by predicate. A choice point saves only `top`, and
//! backtracking walks the tree from one path to the other, so nothing is trailed.

use hashbrown::HashMap;

use super::keys::Reach;
use crate::compile::{Pc, PredId};
use crate::term::{Cell, Level, Tag};

/// Ends a chain of positions, which are counted from 1.
pub(super) const NONE: u32 = 0;

#[derive(Clone, Copy)]
pub(super) struct Assumption {
    parent: u32,
    pred: PredId,
    /// `Pc::FAIL` for a fact whose arguments are all among its cells.
    pub code: Pc,
    /// Its cells: the head's arguments, `Cell::NOTHING` where one is not known, then the rest.
    pub start: u32,
    pub end: u32,
}

/// The assumptions in force for one predicate.
#[derive(Default)]
pub(super) struct Chain {
    /// Oldest first.
    members: Vec<Member>,
    /// For each level, the position of the newest member that is about its `pi` constant.
    by_level: Vec<u32>,
    /// How many members have something other than a `pi` constant as their first argument.
    others: u32,
    pub indexes: Vec<Index>,
}

#[derive(Clone, Copy)]
struct Member {
    id: u32,
    /// The level of its first argument, if that is a `pi` constant, and otherwise 0.
    level: u32,
    /// The next older member of that level.
    previous: u32,
}

impl Chain {
    #[inline(always)]
    fn push(&mut self, id: u32, first_argument: Option<&Cell>) {
        let level = first_argument
            .filter(|cell| cell.is(Tag::Fresh))
            .map_or(0, |cell| cell.level().0);
        self.others += u32::from(level == 0);
        if self.by_level.len() <= level as usize {
            self.by_level.resize(2 * level as usize + 1, NONE);
        }
        let previous = std::mem::replace(
            &mut self.by_level[level as usize],
            self.members.len() as u32 + 1,
        );
        self.members.push(Member {
            id,
            level,
            previous,
        });
    }

    #[inline(always)]
    fn pop(&mut self) {
        let Some(Member {
            level, previous, ..
        }) = self.members.pop()
        else {
            return;
        };
        self.others -= u32::from(level == 0);
        self.by_level[level as usize] = previous;
        for index in &mut self.indexes {
            if index.entries.len() > self.members.len() {
                index.pop();
            }
        }
    }

    /// Whether the first argument of every member is a `pi` constant, as is usual under binders.
    #[inline(always)]
    pub fn is_all_fresh(&self) -> bool {
        self.others == 0
    }

    #[inline(always)]
    pub fn newest_of(&self, level: Level) -> u32 {
        self.by_level.get(level.0 as usize).copied().unwrap_or(NONE)
    }

    /// The next older member about the same constant.
    #[inline(always)]
    pub fn previous(&self, position: u32) -> u32 {
        self.members[position as usize - 1].previous
    }
}

/// The members of a chain by the key of one argument. It is brought up to date when it is used.
pub(super) struct Index {
    pub argument: usize,
    pub reach: Reach,
    /// For each key, the position of its newest member.
    newest: HashMap<u64, u32>,
    /// For the oldest members, one each.
    entries: Vec<Entry>,
}

#[derive(Clone, Copy)]
struct Entry {
    key: Option<u64>,
    /// The next older member with the same key, and how many have it up to this one.
    previous: u32,
    count: u32,
    /// The newest member up to this one that has no key, and how many have none.
    keyless: u32,
    keyless_count: u32,
}

#[derive(Default)]
pub(super) struct Assumed {
    /// Assumption `n` is at index `n - 1`.
    records: Vec<Assumption>,
    pub cells: Vec<Cell>,
    top: u32,
    pub chains: Vec<Chain>,
    path: Vec<u32>,
}

impl Assumed {
    #[inline(always)]
    pub fn top(&self) -> u32 {
        self.top
    }

    pub fn bytes(&self) -> usize {
        // An index takes about as much as the records that it covers.
        3 * size_of_val(&self.records[..]) + size_of_val(&self.cells[..])
    }

    #[inline(always)]
    fn record(&self, id: u32) -> Assumption {
        self.records[id as usize - 1]
    }

    /// How many assumptions are in force for `pred`.
    #[inline(always)]
    pub fn count(&self, pred: PredId) -> u32 {
        self.chains
            .get(pred.0 as usize)
            .map_or(0, |chain| chain.members.len() as u32)
    }

    #[inline(always)]
    pub fn member(&self, pred: PredId, position: u32) -> Assumption {
        self.record(self.chains[pred.0 as usize].members[position as usize - 1].id)
    }

    #[inline(always)]
    fn put_in_force(&mut self, id: u32) {
        let Assumption {
            pred, start, end, ..
        } = self.record(id);
        self.chains[pred.0 as usize].push(id, self.cells[start as usize..end as usize].first());
        self.top = id;
    }

    /// Frees the assumptions that are neither in force nor at or below `floor`.
    #[inline(always)]
    pub fn trim(&mut self, floor: u32) {
        self.records.truncate(self.top.max(floor) as usize);
        self.cells
            .truncate(self.records.last().map_or(0, |record| record.end as usize));
    }

    /// Puts in force an assumption whose cells are those added since the last [`Assumed::trim`].
    #[inline(always)]
    pub fn push(&mut self, pred: PredId, code: Pc) {
        let start = self.records.last().map_or(0, |record| record.end);
        self.records.push(Assumption {
            parent: self.top,
            pred,
            code,
            start,
            end: self.cells.len() as u32,
        });
        if self.chains.len() <= pred.0 as usize {
            self.chains.resize_with(pred.0 as usize + 1, Chain::default);
        }
        self.put_in_force(self.records.len() as u32);
    }

    #[inline(always)]
    pub fn pop(&mut self) {
        let record = self.record(self.top);
        self.chains[record.pred.0 as usize].pop();
        self.top = record.parent;
    }

    /// Puts in force just what was when `target` was the top.
    pub fn return_to(&mut self, mut target: u32) {
        while self.top != target {
            if self.top > target {
                self.pop();
            } else {
                self.path.push(target);
                target = self.record(target).parent;
            }
        }
        while let Some(id) = self.path.pop() {
            self.put_in_force(id);
        }
    }

    /// The number of an up-to-date index on one argument of a predicate that has assumptions.
    #[inline(always)]
    pub fn index(
        &mut self,
        pred: PredId,
        argument: usize,
        reach: Reach,
        mut key_of: impl FnMut(Cell) -> Option<u64>,
    ) -> usize {
        let Chain {
            members, indexes, ..
        } = &mut self.chains[pred.0 as usize];
        let found = indexes
            .iter()
            .position(|index| index.argument == argument && index.reach == reach);
        let number = found.unwrap_or_else(|| {
            indexes.push(Index {
                argument,
                reach,
                newest: HashMap::new(),
                entries: Vec::new(),
            });
            indexes.len() - 1
        });
        let index = &mut indexes[number];
        while let Some(&Member { id, .. }) = members.get(index.entries.len()) {
            index.push(key_of(
                self.cells[self.records[id as usize - 1].start as usize + argument],
            ));
        }
        number
    }
}

impl Index {
    fn entry(&self, position: u32) -> Option<&Entry> {
        self.entries.get((position as usize).wrapping_sub(1))
    }

    fn push(&mut self, key: Option<u64>) {
        let position = self.entries.len() as u32 + 1;
        let (keyless, keyless_count) = self
            .entries
            .last()
            .map_or((NONE, 0), |last| (last.keyless, last.keyless_count));
        self.entries.push(match key {
            Some(known) => {
                let previous = self.newest.insert(known, position).unwrap_or(NONE);
                let count = self.entry(previous).map_or(0, |entry| entry.count) + 1;
                Entry {
                    key,
                    previous,
                    count,
                    keyless,
                    keyless_count,
                }
            }
            None => Entry {
                key,
                previous: NONE,
                count: 0,
                keyless: position,
                keyless_count: keyless_count + 1,
            },
        });
    }

    fn pop(&mut self) {
        match self.entries.pop() {
            Some(Entry {
                key: Some(key),
                previous: NONE,
                ..
            }) => drop(self.newest.remove(&key)),
            Some(Entry {
                key: Some(key),
                previous,
                ..
            }) => drop(self.newest.insert(key, previous)),
            _ => {}
        }
    }

    /// The newest member with `key`, and how many members may match that key.
    #[inline(always)]
    pub fn bucket(&self, key: u64) -> (u32, u32) {
        let newest = self.newest.get(&key).copied().unwrap_or(NONE);
        let keyless = self.entries.last().map_or(0, |last| last.keyless_count);
        (
            newest,
            self.entry(newest).map_or(0, |entry| entry.count) + keyless,
        )
    }

    /// The newest member below `position` that may match `key`, whose newest member is `newest`.
    #[inline(always)]
    pub fn below(&self, position: u32, key: u64, newest: u32) -> u32 {
        let mut keyed = match self.entry(position) {
            Some(entry) if entry.key == Some(key) => entry.previous,
            _ => newest,
        };
        while keyed >= position {
            keyed = self.entry(keyed).map_or(NONE, |entry| entry.previous);
        }
        keyed.max(self.entry(position - 1).map_or(NONE, |entry| entry.keyless))
    }
}
