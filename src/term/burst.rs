//! The heap, opened for a short run of steps that allocate little and call nothing.
//!
//! Going through [`Heap`], each word that is read or written reloads the heap's address and mask, and
//! each node its top and limit. A burst holds those in registers, and checks for room once a step.

use super::environment::SKIP_EVERY;
use super::nodes::HEADER;
use super::pages::RingView;
use super::symbols::Symbols;
use super::{Addr, Cell, Context, Flags, Heap, Meter, NodeKind, Phase, Symbol, Tag};

pub(crate) struct Burst<'a> {
    words: RingView<'a>,
    top: Addr,
    /// The top and the suspensions made, as of the last [`Burst::keep`].
    kept_top: &'a mut Addr,
    suspensions: u32,
    limit: u64,
    beta_poll: u64,
    meter: &'a mut Meter,
    symbols: &'a Symbols,
}

impl Heap {
    #[inline(always)]
    pub fn burst(&mut self) -> Burst<'_> {
        Burst {
            words: self.words.view(),
            top: self.top,
            kept_top: &mut self.top,
            suspensions: 0,
            limit: self.limit,
            beta_poll: self.beta_poll,
            meter: &mut self.meter,
            symbols: &self.symbols,
        }
    }
}

impl Burst<'_> {
    /// The most arguments that a step handles.
    pub const WIDTH: u32 = Symbol::MANY - 1;
    /// For each argument a suspension, and an item of an environment or a place in an application.
    const STEP_WORDS: u64 = 6 * Burst::WIDTH as u64 + 4;

    /// Whether another step fits, and the limits need no poll.
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        u64::from(self.top.0) + Burst::STEP_WORDS <= self.limit && self.meter.beta < self.beta_poll
    }

    /// Ends a step. What has been made since the last is dropped unless this is called.
    #[inline(always)]
    pub fn keep(&mut self) {
        *self.kept_top = self.top;
        let count = std::mem::take(&mut self.suspensions).into();
        self.meter
            .record(Phase::Reduction, NodeKind::Suspension, count, 16 * count);
    }

    /// Ends a step that has contracted this many redexes, with an item for each.
    #[inline(always)]
    pub fn keep_contractions(&mut self, count: u32) {
        self.meter.beta += u64::from(count);
        self.meter.record(
            Phase::Reduction,
            NodeKind::EnvironmentItem,
            count.into(),
            24 * u64::from(count),
        );
        self.keep();
    }

    /// Ends a step that has made an application.
    #[inline(always)]
    pub fn keep_application(&mut self, own_bytes: u64, arguments: u32) {
        self.meter
            .record(Phase::Reduction, NodeKind::Application, 1, own_bytes);
        self.meter.record(
            Phase::Reduction,
            NodeKind::ArgumentVector,
            0,
            8 * u64::from(arguments),
        );
        self.keep();
    }

    #[inline(always)]
    pub fn count_beta(&mut self) {
        self.meter.beta += 1;
    }

    #[inline(always)]
    pub fn symbols(&self) -> &Symbols {
        self.symbols
    }

    #[inline(always)]
    pub fn part(&self, node: Addr, offset: u32) -> Cell {
        self.words.get(node, offset as u8)
    }

    #[inline(always)]
    pub fn init_part(&mut self, node: Addr, offset: u32, cell: Cell) {
        self.words.set(node, offset as u8, cell);
    }

    #[inline(always)]
    pub fn allocate(&mut self, words: u32) -> Addr {
        let start = self.top;
        self.top = start + words;
        start
    }

    /// As [`Heap::follow`].
    #[inline(always)]
    pub fn follow(&self, cell: Cell) -> Cell {
        super::heap::follow(cell, |addr| self.part(addr, 0))
    }

    /// As [`Heap::deref`].
    #[inline(always)]
    pub fn deref(&self, cell: Cell) -> Cell {
        super::variables::deref(cell, |addr| self.part(addr, 0))
    }

    /// An `App` whose arguments are still to be filled, and whose flags are those of `head`.
    #[inline(always)]
    pub fn start_app(&mut self, head: Cell, count: u32) -> Cell {
        let addr = self.allocate(count + 2);
        self.init_part(addr, 0, HEADER);
        self.init_part(addr, 1, head);
        Cell::new(Tag::App, head.flags(), count, addr)
    }

    /// As [`Heap::suspension_parts`].
    #[inline(always)]
    pub fn suspension_parts(&self, susp: Cell) -> (Cell, Context) {
        let context = Context {
            env: self.part(susp.addr(), 0),
            new_level: susp.payload(),
        };
        (self.part(susp.addr(), 1), context)
    }

    #[inline(always)]
    pub fn new_suspension(&mut self, skeleton: Cell, context: Context) -> Cell {
        let addr = self.allocate(2);
        self.suspensions += 1;
        self.init_part(addr, 0, context.env);
        self.init_part(addr, 1, skeleton);
        context.suspension_at(addr, skeleton)
    }

    /// Whether this many more items can be added to the context with no skip pointer among them.
    #[inline(always)]
    pub fn can_push(context: Context, count: u32) -> bool {
        context.env.payload() % SKIP_EVERY + count < SKIP_EVERY
    }

    #[inline(always)]
    pub fn push_term(&mut self, context: Context, term: Cell) -> Context {
        let addr = self.allocate(3);
        self.init_part(addr, 0, term);
        self.init_part(addr, 1, context.env);
        self.init_part(
            addr,
            2,
            Cell::new(Tag::Env, Flags::NONE, context.new_level, Addr(0)),
        );
        context.with_item_at(addr, term)
    }

    /// What an index stands for, if that is near the front of the environment and needs no shift.
    #[inline(always)]
    pub fn look_up(&self, context: Context, index: Cell) -> Option<Cell> {
        let (mut item, mut steps) = (context.env.addr(), index.id());
        if steps > context.env.payload().min(2 * SKIP_EVERY) {
            return None;
        }
        // The second test keeps the compiler from unrolling a loop that mostly runs once or not at all.
        while steps > 1 && item != Addr(0) {
            (item, steps) = (self.part(item, 1).addr(), steps - 1);
        }
        let term = self.part(item, 0);
        if term.is_closed() {
            return Some(term);
        }
        match (
            term.is(Tag::Marker),
            context.new_level - self.part(item, 2).payload(),
        ) {
            (true, shift) => Some(Cell::index(shift)),
            (false, shift) => (shift == 0).then_some(term),
        }
    }
}
