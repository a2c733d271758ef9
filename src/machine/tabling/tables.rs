//! Which calls have tables, what is in them, and when they are complete.
//!
//! A new call is *evaluated*: its clauses run to the end, and each answer goes into its table. A
//! call that meets its own table, or another that is *unfinished*, reads the answers found so far,
//! and those that come while it reads. Tables that read each other form a cycle, and the one that
//! began first is its *leader*. If any reader ran out of answers before the last had come, the leader
//! is evaluated for another *round*, and with it each table of the cycle that it calls. Otherwise
//! they are all complete.
//!
//! A round does not repeat what the last one settled. Take `reach X Z :- reach X Y, road Y Z`. The
//! way to the call `reach X Y` meets no unfinished table, so it is the same in each round, and the
//! call can be known by its number among such *first reads*. The way on from an answer meets none
//! either, so that answer can give nothing new. A *bookmark* lets the next round start after it.

use super::store::Tuple;
use crate::compile::Pc;
use crate::ledger::{Ledger, Refused, Stack, Table};

/// Tables are numbered in the order that they were made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct TableId(pub u32);

/// How far a table has been read: the number of the latest answer taken. Answers are numbered from
/// 1 in the order that they were found, through all tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cursor(pub u32);

impl Cursor {
    pub const START: Cursor = Cursor(0);
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// It has been evaluated in this round, or is being. This is its place among the unfinished.
    Unfinished(u32),
    /// It is to be evaluated when it is next called.
    Due,
    Complete,
}

struct Entry {
    call: Tuple,
    first: Cursor,
    last: Cursor,
    state: State,
}

struct Unfinished {
    table: TableId,
    /// The lowest place of a table that it has read, directly or not.
    depends_on: u32,
    /// The earliest point at which a reader has run out in this round.
    ran_out_at: Option<Cursor>,
}

/// A table whose clauses are running.
struct Evaluation {
    /// Its place among the unfinished.
    place: u32,
    /// What may differ between two equal calls, and change the order of the search.
    arrangement: Tuple,
    first_reads: u32,
    /// How many reads were open when it began, and the latest that had been made.
    reads_below: usize,
    latest_read: LatestRead,
}

/// A call that is taking answers from an unfinished table.
struct Read {
    table: TableId,
    site: Pc,
    /// Its number, if it is a first read.
    number: Option<u32>,
    /// The answers up to here can give nothing new.
    settled: Cursor,
    has_led_to_another: bool,
}

#[derive(Clone, Copy)]
struct Bookmark {
    arrangement: Tuple,
    table: TableId,
    settled: Cursor,
}

#[derive(Clone, Copy)]
struct LatestRead {
    count: u64,
    culprit: Culprit,
}

/// A call that read an unfinished table, where it had to have all the answers.
#[derive(Clone, Copy)]
pub(super) struct Culprit {
    pub table: TableId,
    /// Where the call returns to.
    pub site: Pc,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RoundEnd {
    Again,
    /// It depends on a table that began earlier, whose leader will decide.
    Unfinished,
    Complete,
    /// It is complete, but had side effects, and so the next such call will not find it.
    Dropped,
}

pub(super) struct Tables {
    by_call: Table<Tuple, TableId>,
    entries: Stack<Entry>,
    /// Each answer, and the next one of its table.
    answers: Stack<(Tuple, Cursor)>,
    unfinished: Stack<Unfinished>,
    evaluations: Stack<Evaluation>,
    /// Each has a choice point, unless a cut has passed over it.
    reads: Stack<Read>,
    latest_read: LatestRead,
    /// By the table that reads, and the number of the first read.
    bookmarks: Table<(TableId, u32), Bookmark>,
    /// The tables before this one were made before the latest side effect.
    first_pure: TableId,
    /// The tables before this one were made before the oldest evaluation that is running.
    first_recent: TableId,
}

impl Tables {
    pub fn new(ledger: &Ledger) -> Tables {
        let culprit = Culprit {
            table: TableId(0),
            site: Pc::FAIL,
        };
        Tables {
            by_call: Table::new(ledger),
            entries: Stack::new(ledger),
            answers: Stack::new(ledger),
            unfinished: Stack::new(ledger),
            evaluations: Stack::new(ledger),
            reads: Stack::new(ledger),
            latest_read: LatestRead { count: 0, culprit },
            bookmarks: Table::new(ledger),
            first_pure: TableId(0),
            first_recent: TableId(0),
        }
    }

    pub fn bytes(&self) -> usize {
        self.by_call.bytes() + self.entries.bytes() + self.answers.bytes()
    }

    /// How many tables and answers there are.
    pub fn counts(&self) -> (u64, u64) {
        (self.entries.len() as u64, self.answers.len() as u64)
    }

    /// How many evaluations are running.
    pub fn depth(&self) -> usize {
        self.evaluations.len()
    }

    fn entry(&self, table: TableId) -> &Entry {
        &self.entries[table.0 as usize]
    }

    fn set_state(&mut self, table: TableId, state: State) {
        self.entries[table.0 as usize].state = state;
    }

    pub fn call(&self, table: TableId) -> Tuple {
        self.entry(table).call
    }

    pub fn is_complete(&self, table: TableId) -> bool {
        self.entry(table).state == State::Complete
    }

    pub fn is_due(&self, table: TableId) -> bool {
        self.entry(table).state == State::Due
    }

    pub fn note_effect(&mut self) {
        self.first_pure = TableId(self.entries.len() as u32);
    }

    /// The table of a call, and whether it is new.
    pub fn table_for(&mut self, call: Tuple) -> Result<(TableId, bool), Refused> {
        let new = TableId(next_number(&self.entries)?);
        if self.evaluations.is_empty() {
            self.first_recent = new;
        }
        // A side effect may have kept a cycle's last round from calling a table that was due.
        let is_abandoned = |table| table < self.first_recent && self.is_due(table);
        if let Some(&table) = self
            .by_call
            .get(&call)
            .filter(|&&table| !is_abandoned(table))
        {
            return Ok((table, false));
        }
        let (first, last) = (Cursor::START, Cursor::START);
        self.entries.push(Entry {
            call,
            first,
            last,
            state: State::Due,
        })?;
        self.by_call.insert(call, new)?;
        Ok((new, true))
    }

    pub fn start_evaluation(&mut self, table: TableId, arrangement: Tuple) -> Result<(), Refused> {
        let place = self.unfinished.len() as u32;
        self.unfinished.push(Unfinished {
            table,
            depends_on: place,
            ran_out_at: None,
        })?;
        self.set_state(table, State::Unfinished(place));
        self.evaluations.push(Evaluation {
            place,
            arrangement,
            first_reads: 0,
            reads_below: self.reads.len(),
            latest_read: self.latest_read,
        })
    }

    pub fn add_answer(&mut self, table: TableId, answer: Tuple) -> Result<(), Refused> {
        let added = Cursor(next_number(&self.answers)? + 1);
        self.answers.push((answer, Cursor::START))?;
        let entry = &mut self.entries[table.0 as usize];
        match std::mem::replace(&mut entry.last, added) {
            Cursor::START => entry.first = added,
            Cursor(previous) => self.answers[previous as usize - 1].1 = added,
        }
        Ok(())
    }

    /// The newest evaluation has run its clauses to the end.
    pub fn end_round(&mut self) -> Result<RoundEnd, Culprit> {
        let newest = self.evaluations.len() - 1;
        self.check_reads(self.evaluations[newest].reads_below)?;
        let Evaluation {
            place, latest_read, ..
        } = self.evaluations[newest];
        let cycle = &self.unfinished[place as usize..];
        let leader = cycle[0].table;
        if cycle[0].depends_on < place {
            self.evaluations.pop();
            return Ok(RoundEnd::Unfinished);
        }
        let was_short = |one: &Unfinished| {
            one.ran_out_at
                .is_some_and(|at| at < self.entry(one.table).last)
        };
        if cycle.iter().any(was_short) {
            self.finish_from(place + 1, State::Due);
            self.unfinished[place as usize].ran_out_at = None;
            self.evaluations[newest].first_reads = 0;
            return Ok(RoundEnd::Again);
        }
        let is_dropped = leader < self.first_pure;
        if is_dropped {
            for one in cycle {
                self.by_call
                    .remove(&self.entries[one.table.0 as usize].call);
            }
        }
        self.finish_from(place, State::Complete);
        self.evaluations.pop();
        self.latest_read = latest_read;
        if self.evaluations.is_empty() {
            self.bookmarks.clear();
        }
        Ok(if is_dropped {
            RoundEnd::Dropped
        } else {
            RoundEnd::Complete
        })
    }

    fn finish_from(&mut self, place: u32, state: State) {
        for position in place as usize..self.unfinished.len() {
            self.set_state(self.unfinished[position].table, state);
        }
        self.unfinished.truncate(place as usize);
    }

    fn place(&self, table: TableId) -> usize {
        match self.entry(table).state {
            State::Unfinished(place) => place as usize,
            _ => unreachable!("a table stays unfinished until its readers are done"),
        }
    }

    /// Starts to read an unfinished table. Returns the read's place among the open ones, and where
    /// in the table to start.
    pub fn start_read(&mut self, table: TableId, site: Pc) -> Result<(u32, Cursor), Refused> {
        let reached = self.unfinished[self.place(table)].depends_on;
        let newest = self.evaluations.len() - 1;
        let evaluation = &mut self.evaluations[newest];
        let reader = &mut self.unfinished[evaluation.place as usize];
        reader.depends_on = reader.depends_on.min(reached);
        let count = self.latest_read.count + 1;
        self.latest_read = LatestRead {
            count,
            culprit: Culprit { table, site },
        };

        let mut read = Read {
            table,
            site,
            number: None,
            settled: Cursor::START,
            has_led_to_another: false,
        };
        if let [.., outer] = &mut self.reads[evaluation.reads_below..] {
            outer.has_led_to_another = true;
        } else if reader.table >= self.first_pure {
            let bookmark = self.bookmarks.get(&(reader.table, evaluation.first_reads));
            let fits = |mark: &&Bookmark| {
                (mark.table, mark.arrangement) == (table, evaluation.arrangement)
            };
            read.settled = bookmark
                .filter(fits)
                .map_or(Cursor::START, |mark| mark.settled);
            read.number = Some(evaluation.first_reads);
            evaluation.first_reads = evaluation
                .first_reads
                .checked_add(1)
                .ok_or_else(|| self.reads.ledger().refuse())?;
        }
        let start = (self.reads.len() as u32, read.settled);
        self.reads.push(read).map(|()| start)
    }

    /// The search has come back to an open read, having followed up the answers as far as `cursor`.
    #[inline]
    pub fn resume_read(&mut self, place: u32, cursor: Cursor) -> Result<(), Culprit> {
        self.check_reads(place as usize + 1)?;
        let read = &mut self.reads[place as usize];
        if !read.has_led_to_another {
            read.settled = cursor;
        }
        Ok(())
    }

    /// The newest read has run out of answers.
    pub fn end_read(&mut self, cursor: Cursor) -> Result<(), Refused> {
        let (Some(read), Some(evaluation)) = (self.reads.pop(), self.evaluations.last()) else {
            unreachable!("an unfinished table is read within an evaluation")
        };
        let place = self.place(read.table);
        let ran_out_at = &mut self.unfinished[place].ran_out_at;
        ran_out_at.get_or_insert(cursor);
        if let Some(number) = read.number.filter(|_| read.settled != Cursor::START) {
            let Read { table, settled, .. } = read;
            let bookmark = Bookmark {
                arrangement: evaluation.arrangement,
                table,
                settled,
            };
            let reader = self.unfinished[evaluation.place as usize].table;
            self.bookmarks.insert((reader, number), bookmark)?;
        }
        Ok(())
    }

    /// The search has backtracked to where `count` reads were open. A newer one would have run out
    /// on the way, so if it is still open, a cut has taken its choice point.
    #[inline]
    fn check_reads(&self, count: usize) -> Result<(), Culprit> {
        let left_open = self.reads.get(count);
        left_open.map_or(Ok(()), |&Read { table, site, .. }| {
            Err(Culprit { table, site })
        })
    }

    /// The answer after `cursor`, and its own cursor.
    #[inline]
    pub fn answer_after(&self, table: TableId, cursor: Cursor) -> Option<(Tuple, Cursor)> {
        let next = match cursor {
            Cursor::START => self.entry(table).first,
            Cursor(latest) => self.answers[latest as usize - 1].1,
        };
        (next != Cursor::START).then(|| (self.answers[next.0 as usize - 1].0, next))
    }

    pub fn is_last(&self, table: TableId, cursor: Cursor) -> bool {
        self.entry(table).last == cursor
    }

    /// How many reads there have been of tables that are still unfinished.
    pub fn unfinished_reads(&self) -> u64 {
        self.latest_read.count
    }

    /// Fails if there has been one since there were `count`.
    pub fn check_unfinished_reads(&self, count: u64) -> Result<(), Culprit> {
        let latest = self.latest_read;
        if latest.count == count {
            Ok(())
        } else {
            Err(latest.culprit)
        }
    }

    /// The evaluations that wait for an unfinished table which the newest of them has read, from
    /// one that this table depends on in turn.
    pub fn cycle_through(&self, table: TableId) -> impl ExactSizeIterator<Item = TableId> {
        let position = |place: usize| {
            self.evaluations
                .binary_search_by_key(&(place as u32), |one| one.place)
        };
        let mut place = self.place(table);
        while position(place).is_err() {
            place = self.unfinished[place].depends_on as usize;
        }
        let running = &self.evaluations[position(place).unwrap_or(0)..];
        running
            .iter()
            .map(|one| self.unfinished[one.place as usize].table)
    }
}

/// The number that the next item would get. Running out of numbers counts as running out of memory.
fn next_number<T>(items: &Stack<T>) -> Result<u32, Refused> {
    let number = u32::try_from(items.len())
        .ok()
        .filter(|&number| number < u32::MAX);
    number.ok_or_else(|| items.ledger().refuse())
}
