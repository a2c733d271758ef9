//! The assumptions that are in force for one predicate.
//!
//! Most are about a `pi` constant, as in `pi x\ of x A => …`, so those are also linked by its level.

use super::AssumptionId;
use super::tree::ClauseTree;
use crate::ledger::{Ledger, Stack};
use crate::offsets::offsets;
use crate::term::{Attempt, Cell, Level, Tag};

/// Positions are counted from 1, and this is none.
pub(super) const NONE: u32 = 0;

pub(crate) struct Chain {
    /// Oldest first.
    pub(super) members: Members,
    /// For each level, the position of the newest member that is about its `pi` constant.
    by_level: Stack<u32>,
    /// How many members have something other than a `pi` constant as their first argument.
    others: u32,
    /// How many choice points its members have made, for the profile.
    pub choices_made: u64,
    pub(super) tree: Option<Box<ClauseTree>>,
}

offsets!(Chain {
    MEMBERS = members,
    BY_LEVEL = by_level,
    OTHERS = others,
});

pub(super) type Members = Stack<Member>;

#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub id: AssumptionId,
    /// The level of its first argument, if that is a `pi` constant, and otherwise 0.
    level: u32,
    /// The next older member of that level.
    previous: u32,
}

offsets!(Member {
    ID = id,
    LEVEL = level,
    PREVIOUS = previous,
});

impl Chain {
    pub fn new(ledger: &Ledger) -> Chain {
        Chain {
            members: Stack::new(ledger),
            by_level: Stack::new(ledger),
            others: 0,
            choices_made: 0,
            tree: None,
        }
    }

    #[inline(always)]
    pub fn len(&self) -> u32 {
        self.members.len() as u32
    }

    #[inline(always)]
    pub fn member(&self, position: u32) -> AssumptionId {
        self.members[position as usize - 1].id
    }

    #[inline(always)]
    pub fn push(&mut self, id: AssumptionId, first_argument: Cell) -> Attempt {
        let level = if first_argument.is(Tag::Fresh) {
            first_argument.level().0
        } else {
            0
        };
        self.by_level.pad_to(level as usize + 1, || NONE)?;
        let previous = self.by_level[level as usize];
        self.members.push(Member {
            id,
            level,
            previous,
        })?;
        self.by_level[level as usize] = self.len();
        self.others += u32::from(level == 0);
        Ok(())
    }

    #[inline(always)]
    pub fn pop(&mut self) {
        if let Some(Member {
            level, previous, ..
        }) = self.members.pop()
        {
            self.others -= u32::from(level == 0);
            self.by_level[level as usize] = previous;
        }
    }

    pub fn release_spare(&mut self) {
        self.members.release_spare();
        if self.members.is_empty() {
            self.by_level.clear();
            self.by_level.release_spare();
            self.tree = None;
        }
    }

    /// Whether the first argument of every member is a `pi` constant.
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
        match position {
            NONE => NONE,
            _ => self.members[position as usize - 1].previous,
        }
    }
}
