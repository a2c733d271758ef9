//! What a reduction would cost on the two computers of Partain's section 5.3.2.
//!
//! One is sequential and runs the graph reducer. The other, the FFP Machine, holds one symbol in
//! each leaf of a tree of processors, and runs the pointer-free reducer. On both, reaching memory
//! means going through a tree of height lg A, where A is the size of the memory. The sequential
//! computer reads one node on such a trip, and the FFP Machine can match, scan or broadcast over
//! the whole term. But to make room for a copy it must shift symbols, one in each unit of time.

/// The parts of a reduction step: the rows of his Table 5.2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepPart {
    Finding,
    /// Copying an abstraction that is about to be applied, and has another user.
    SharedRator,
    /// Moving one that has none to where it is applied. A graph has no need to.
    LastInstance,
    Beta,
    Tidying,
}

impl StepPart {
    pub const ALL: [StepPart; 5] = [
        StepPart::Finding,
        StepPart::SharedRator,
        StepPart::LastInstance,
        StepPart::Beta,
        StepPart::Tidying,
    ];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Work {
    /// Trips through the tree, at lg A each.
    pub trips: u64,
    /// Symbols for which room was made, at 1 each.
    pub shifts: u64,
}

impl Work {
    /// A memory of about a million cells.
    pub const LG_A: u64 = 20;

    pub fn time(self) -> u64 {
        self.trips * Work::LG_A + self.shifts
    }

    fn add(&mut self, more: Work) {
        self.trips += more.trips;
        self.shifts += more.shifts;
    }
}

/// The work of one reduction, for each part of a step.
#[derive(Clone, Debug, Default)]
pub struct Bill {
    pub steps: u64,
    this_step: [Work; StepPart::ALL.len()],
    worst: [Work; StepPart::ALL.len()],
    total: [Work; StepPart::ALL.len()],
}

impl Bill {
    pub(super) fn charge(&mut self, part: StepPart, trips: usize, shifts: usize) {
        let (trips, shifts, part) = (trips as u64, shifts as u64, part as usize);
        self.total[part].add(Work { trips, shifts });
        self.this_step[part].add(Work { trips, shifts });
        if self.this_step[part].time() > self.worst[part].time() {
            self.worst[part] = self.this_step[part];
        }
    }

    pub(super) fn end_step(&mut self) {
        self.steps += 1;
        self.this_step = Default::default();
    }

    /// In the step where this part cost most. The last search, which finds nothing, is a step too.
    pub fn worst(&self, part: StepPart) -> Work {
        self.worst[part as usize]
    }

    pub fn total(&self, part: StepPart) -> Work {
        self.total[part as usize]
    }
}
