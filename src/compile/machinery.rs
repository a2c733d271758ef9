//! The few pieces of code that no clause could stand for.

use super::assembler::Assembler;
use super::{Compiler, Event, Instr, Origin, Pc, Port, PredId, Slot, Subject};
use crate::term::{Attempt, Heap};

/// The numbers that a wrapper keeps after the arguments of its call.
#[derive(Clone, Copy)]
pub(crate) enum WatcherSlot {
    /// How many calls are running, this one included.
    Depth,
    /// How many `pi` goals are.
    Level,
    /// What an explanation goes back to for each clause of the call, and when it is redone.
    Inside,
    AtExit,
}

impl WatcherSlot {
    const COUNT: usize = 4;

    pub fn after(self, arity: usize) -> Slot {
        Slot::argument(arity + self as usize)
    }
}

impl Compiler {
    /// `all_answers Type P List`.
    pub(super) fn all_answers(&mut self, heap: &mut Heap) -> Attempt<Pc> {
        let [ty, predicate, list] = [0, 1, 2].map(Slot::argument);
        let mut asm = Assembler::new(3);
        asm.emit(Instr::StartBag);
        let watch = asm.watch_tables(self.inputs.program());
        let done = asm.try_next();
        let barrier = asm.define(|to| Instr::Mark { to });
        let item = match self.inputs.mode.huet {
            true => asm.define(|to| Instr::NewTypedVar { to, ty }),
            false => asm.define(|to| Instr::NewVar { to }),
        };
        asm.solve(predicate, &[item], barrier, false);
        let item = asm.read(item);
        asm.emit(Instr::AddToBag { ty, item });
        asm.emit(Instr::Fail);
        asm.land(done);
        asm.trust_next();
        asm.check_tables(watch);
        let ty = asm.read(ty);
        let found = asm.define(|to| Instr::CloseBag { ty, to });
        let (left, right) = (asm.read(found), asm.read(list));
        asm.emit(Instr::GetValue { left, right });
        self.search_if_wanted(heap, &mut asm)?;
        asm.emit(Instr::Proceed);
        self.add_chunk(heap, asm, Origin::Machinery)
    }

    pub(super) fn search(&mut self, heap: &mut Heap, pred: PredId) -> Attempt<Pc> {
        let mut asm = Assembler::new(0);
        asm.emit(Instr::Search);
        asm.emit(Instr::RetrySearch);
        asm.call(pred, &[], true);
        self.add_chunk(heap, asm, Origin::Machinery)
    }

    pub(super) fn search_if_wanted(&mut self, heap: &mut Heap, asm: &mut Assembler) -> Attempt {
        if self.inputs.mode.huet {
            asm.call(self.callee(heap, Subject::Search)?, &[], false);
        }
        Ok(())
    }

    /// The code for a clause of `pred` that is held as a term, in the cell after its arguments.
    pub fn formula_code(&mut self, heap: &mut Heap, pred: PredId) -> Attempt<Pc> {
        if let Some(code) = self.predicate(pred).formula_code {
            return Ok(code);
        }
        let arity = self.predicate(pred).arity;
        let mut asm = Assembler::new(2 * arity + 1);
        let formula = asm.read(Slot::argument(2 * arity));
        let premises = asm.define(|to| Instr::OpenFormula { formula, to });
        self.search_if_wanted(heap, &mut asm)?;
        if self.inputs.mode.trace {
            asm.read(formula);
            asm.emit(Instr::Trace(Event::MatchFormula(pred)));
        }
        asm.solve(premises, &[], Slot::FRAME, !self.inputs.mode.trace);
        asm.emit(Instr::Proceed);
        let code = self.add_chunk(heap, asm, Origin::Machinery)?;
        self.predicates[pred.0 as usize].formula_code = Some(code);
        Ok(code)
    }

    /// The code that counts or traces the calls of `pred`, and passes them on to `wrapped`.
    pub(super) fn watcher(
        &mut self,
        heap: &mut Heap,
        pred: PredId,
        wrapped: PredId,
    ) -> Attempt<Pc> {
        let (inner, arity) = (self.predicate(pred).inner, self.predicate(pred).arity);
        let args: Vec<Slot> = (0..arity).map(Slot::argument).collect();
        let mut asm = Assembler::new(arity);
        if self.inputs.mode.profile {
            asm.emit(Instr::CountCall(inner));
        }
        if !self.inputs.mode.trace {
            asm.call(wrapped, &args, true);
            return self.add_chunk(heap, asm, Origin::Machinery);
        }
        let report = |port| Instr::Trace(Event::Port(port, pred));
        let own = [(); WatcherSlot::COUNT].map(|()| asm.allocate());
        asm.emit(report(Port::Call));
        let failed = asm.try_next();
        asm.call(wrapped, &args, false);
        // This returns at once, with no other port to come, if the call left no choice.
        asm.emit(report(Port::Exit));
        let redone = asm.try_next();
        asm.emit(Instr::Proceed);
        for (alternative, port) in [(redone, Port::Redo), (failed, Port::Fail)] {
            asm.land(alternative);
            asm.trust_next();
            for &slot in args.iter().chain(&own) {
                asm.read(slot);
            }
            asm.emit(report(port));
            asm.emit(Instr::Fail);
        }
        self.add_chunk(heap, asm, Origin::Tracer(pred))
    }
}
