//! Making nodes, each counted as it is made, and reading their parts.

use super::{Addr, Attempt, Cell, Flags, Heap, Level, Limit, NodeKind, Phase, Scope, Tag};

pub(super) const HEADER: Cell = Cell::new(Tag::Header, Flags::NONE, 0, Addr(0));

/// The cell of a boxed number. Its payload is a hash of the value, which gives it a key.
pub(super) fn boxed(tag: Tag, bits: u64, addr: Addr) -> Cell {
    // The two zeros are equal.
    let bits = if bits == (-0.0f64).to_bits() { 0 } else { bits };
    let hash = (bits ^ bits >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40;
    Cell::new(tag, Flags::NONE, hash as u32, addr)
}

impl Heap {
    #[inline(always)]
    pub(super) fn node(&mut self, phase: Phase, kind: NodeKind, words: u32) -> Attempt<Addr> {
        self.meter.record(phase, kind, 1, u64::from(words) * 8);
        self.allocate(words)
    }

    /// Room for the arguments of a `Struct`: fill it, then use [`Cell::over`].
    #[inline(always)]
    pub fn new_arguments(&mut self, phase: Phase, arity: u32) -> Attempt<Addr> {
        self.meter.record(phase, NodeKind::Application, 1, 0);
        self.meter
            .record(phase, NodeKind::ArgumentVector, 0, u64::from(arity) * 8);
        self.allocate(arity)
    }

    /// An `App` whose arguments are still to be filled, and whose flags are those of `head`.
    #[inline(always)]
    pub fn start_app(&mut self, phase: Phase, head: Cell, count: u32) -> Attempt<Cell> {
        if count > Cell::MAX_PAYLOAD {
            return Err(self.budget.stop(Limit::Numbering));
        }
        self.meter.record(phase, NodeKind::Application, 1, 16);
        self.meter
            .record(phase, NodeKind::ArgumentVector, 0, u64::from(count) * 8);
        let addr = self.allocate(count + 2)?;
        self.init(addr, HEADER);
        self.init_part(addr, 1, head);
        Ok(Cell::new(Tag::App, head.flags(), count, addr))
    }

    /// `head` applied to `args`. A `Struct` takes them after its own; nothing is reduced.
    #[inline]
    pub fn apply(&mut self, phase: Phase, head: Cell, args: &[Cell]) -> Attempt<Cell> {
        if args.is_empty() {
            return Ok(head);
        }
        let (mut term, first) = self.start_apply(phase, head, args.len() as u32)?;
        for (offset, &arg) in (0..).zip(args) {
            self.init(first + offset, arg);
            term = term.with(arg.flags());
        }
        Ok(term)
    }

    /// As [`Heap::apply`], but leaves `count` arguments to be filled in at the address.
    #[inline(always)]
    pub fn start_apply(&mut self, phase: Phase, head: Cell, count: u32) -> Attempt<(Cell, Addr)> {
        if !head.is(Tag::Struct) {
            let app = self.start_app(phase, head, count)?;
            return Ok((app, app.addr() + 2));
        }
        let arity = self.arity(head);
        let wider = self.widened(head.symbol(), count)?;
        let args = self.new_arguments(phase, arity + count)?;
        for offset in 0..arity {
            self.init(args + offset, self.get(head.addr() + offset));
        }
        Ok((
            self.symbols.cell(wider).over(args, head.flags()),
            args + arity,
        ))
    }

    /// `binders` abstractions over `body`. Only the caller can know that they close it.
    #[inline(always)]
    pub fn new_lam(
        &mut self,
        phase: Phase,
        binders: u32,
        body: Cell,
        closed: bool,
    ) -> Attempt<Cell> {
        if binders == 0 {
            return Ok(body);
        }
        let flags = if closed {
            body.flags().without(Flags::OPEN)
        } else {
            body.flags()
        };
        if body.is(Tag::Lam) && body.binders() + binders <= Cell::MAX_PAYLOAD {
            return Ok(Cell::new(
                Tag::Lam,
                flags,
                body.binders() + binders,
                body.addr(),
            ));
        }
        if binders > Cell::MAX_PAYLOAD {
            return Err(self.too_deep());
        }
        let addr = self.node(phase, NodeKind::Abstraction, 1)?;
        self.init(addr, body);
        Ok(Cell::new(Tag::Lam, flags, binders, addr))
    }

    /// What is under the first `count` binders of a `Lam`.
    #[inline(always)]
    pub fn under(&self, lam: Cell, count: u32) -> Cell {
        if count == lam.binders() {
            self.get(lam.addr())
        } else {
            Cell::new(
                Tag::Lam,
                lam.flags() | Flags::OPEN,
                lam.binders() - count,
                lam.addr(),
            )
        }
    }

    /// The abstraction of the constant of `level` from `body`, as a value for a variable of `scope`.
    #[inline]
    pub fn new_pending(&mut self, scope: Scope, level: Level, body: Cell) -> Attempt<Cell> {
        let addr = self.node(Phase::Unification, NodeKind::Abstraction, 2)?;
        self.init(addr, Cell::new(Tag::Header, Flags::NONE, level.0, Addr(0)));
        self.init_part(addr, 1, body);
        Ok(Cell::new(Tag::Pending, body.flags(), scope.bits(), addr))
    }

    /// The level and body of a `Pending` that has not been overwritten.
    #[inline(always)]
    pub fn pending_parts(&self, pending: Cell) -> (Level, Cell) {
        (
            self.get(pending.addr()).level(),
            self.part(pending.addr(), 1),
        )
    }

    /// How often a `Pending`, or one that it was made from, has been looked into.
    pub fn looks(&self, pending: Cell) -> u32 {
        self.get(pending.addr()).addr().0
    }

    /// This only guides a choice between two ways to one result, so backtracking need not undo it.
    pub fn set_looks(&mut self, pending: Cell, looks: u32) {
        self.init(
            pending.addr(),
            self.get(pending.addr()).moved_to(Addr(looks)),
        );
    }

    /// Replaces an `App`, `Susp` or `Pending` by its result, and returns that.
    #[inline(always)]
    pub fn overwrite(&mut self, node: Cell, result: Cell) -> Cell {
        let result = result.without(Flags::OPEN.without(node.flags()));
        self.update(node.addr(), result);
        result
    }

    #[inline(always)]
    pub fn arity(&self, structure: Cell) -> u32 {
        self.symbols.arity(structure.symbol())
    }

    /// The flags that a `Struct` may have for its constant alone.
    #[inline(always)]
    pub fn head_flags(&self, structure: Cell) -> Flags {
        self.symbols.head_flags(structure)
    }

    /// An argument of a `Struct`.
    #[inline(always)]
    pub fn arg(&self, structure: Cell, position: u32) -> Cell {
        self.get(structure.addr() + position)
    }

    /// The head of an `App` that has not been overwritten.
    #[inline(always)]
    pub fn app_head(&self, app: Cell) -> Cell {
        self.deref(self.part(app.addr(), 1))
    }

    #[inline(always)]
    pub fn app_arg(&self, app: Cell, position: u32) -> Cell {
        self.part(app.addr() + position, 2)
    }

    /// Where the arguments of a term in weak head normal form start, and how many there are.
    #[inline(always)]
    pub fn arguments(&self, term: Cell) -> (Addr, u32) {
        match term.tag() {
            Tag::Struct => (term.addr(), self.arity(term)),
            Tag::App => (term.addr() + 2, term.arg_count()),
            _ => (Addr(0), 0),
        }
    }

    #[inline(always)]
    pub fn new_int(&mut self, value: i64) -> Attempt<Cell> {
        match Cell::small_int(value) {
            Some(cell) => Ok(cell),
            None => self.new_boxed(Tag::BigInt, value as u64),
        }
    }

    pub fn new_real(&mut self, value: f64) -> Attempt<Cell> {
        self.new_boxed(Tag::Real, value.to_bits())
    }

    fn new_boxed(&mut self, tag: Tag, bits: u64) -> Attempt<Cell> {
        let addr = self.node(Phase::Building, NodeKind::Other, 2)?;
        self.init(addr, Cell::number((bits >> 32) as u32));
        self.init(addr + 1, Cell::number(bits as u32));
        Ok(boxed(tag, bits, addr))
    }

    fn boxed_bits(&self, boxed: Cell) -> u64 {
        u64::from(self.get(boxed.addr()).id()) << 32 | u64::from(self.get(boxed.addr() + 1).id())
    }

    pub fn big_int_value(&self, boxed: Cell) -> i64 {
        self.boxed_bits(boxed) as i64
    }

    pub fn real_value(&self, boxed: Cell) -> f64 {
        f64::from_bits(self.boxed_bits(boxed))
    }
}
