//! The few pieces of code that no clause could stand for.

use super::assembler::Assembler;
use super::instr::{Call, Operands};
use super::{Compiler, Instr, Origin, Pc, Port, PredId, Slot, Subject, fitted};
use crate::term::{Attempt, Heap};

impl Compiler {
    /// `all_answers Type P List`.
    pub(super) fn all_answers(&mut self, heap: &mut Heap) -> Attempt<Pc> {
        let [ty, predicate, list] = [0, 1, 2].map(Slot::argument);
        let mut asm = Assembler::new(3);
        asm.emit(Instr::StartBag);
        let done = asm.try_next();
        let barrier = asm.define(|to| Instr::Mark { to });
        let item = match self.source.mode.huet {
            true => asm.define(|to| Instr::NewTypedVar { to, ty }),
            false => asm.define(|to| Instr::NewVar { to }),
        };
        asm.solve(predicate, &[item], barrier, false);
        let item = asm.read(item);
        asm.emit(Instr::AddToBag { item });
        asm.emit(Instr::Fail);
        asm.land(done);
        asm.trust_next();
        let left = asm.define(|to| Instr::CloseBag { to });
        let right = asm.read(list);
        asm.emit(Instr::GetValue { left, right });
        self.search_if_wanted(heap, &mut asm)?;
        asm.emit(Instr::Proceed);
        fitted(asm.finish(&mut self.code, Origin::Machinery), heap)
    }

    pub(super) fn search(&mut self, heap: &mut Heap, pred: PredId) -> Attempt<Pc> {
        let again = Instr::call(
            Call {
                pred,
                keep: 0,
                args: Operands::default(),
            },
            0,
        );
        fitted(
            self.code
                .append_plain(&[Instr::Search, Instr::RetrySearch, again], 0),
            heap,
        )
    }

    pub(super) fn search_if_wanted(&mut self, heap: &mut Heap, asm: &mut Assembler) -> Attempt {
        if self.source.mode.huet {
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
        let formula = Slot::argument(2 * arity);
        let premises = asm.define(|to| Instr::OpenFormula { formula, to });
        self.search_if_wanted(heap, &mut asm)?;
        asm.solve(premises, &[], Slot::FRAME, !self.source.mode.trace);
        asm.emit(Instr::Proceed);
        let code = fitted(asm.finish(&mut self.code, Origin::Machinery), heap)?;
        self.predicates[pred.0 as usize].formula_code = Some(code);
        Ok(code)
    }

    /// The code that counts or traces the calls of `pred`, and passes them on.
    pub(super) fn watcher(&mut self, heap: &mut Heap, pred: PredId) -> Attempt<Pc> {
        let (inner, arity) = (self.predicate(pred).inner, self.predicate(pred).arity);
        let args: Vec<Slot> = (0..arity).map(Slot::argument).collect();
        let mut asm = Assembler::new(arity);
        if self.source.mode.profile {
            asm.emit(Instr::CountCall(inner));
        }
        if !self.source.mode.trace {
            asm.call(inner, &args, true);
            return fitted(asm.finish(&mut self.code, Origin::Machinery), heap);
        }
        // The slot after the arguments holds the depth of the call.
        let depth = asm.define(|_| Instr::Trace {
            port: Port::Call,
            pred,
        });
        let failed = asm.try_next();
        asm.call(inner, &args, false);
        // This returns at once, with no other port to come, if the call left no choice.
        asm.emit(Instr::Trace {
            port: Port::Exit,
            pred,
        });
        let redone = asm.try_next();
        asm.emit(Instr::Proceed);
        for (alternative, port) in [(redone, Port::Redo), (failed, Port::Fail)] {
            asm.land(alternative);
            asm.trust_next();
            for &slot in args.iter().chain([&depth]) {
                asm.read(slot);
            }
            asm.emit(Instr::Trace { port, pred });
            asm.emit(Instr::Fail);
        }
        fitted(asm.finish(&mut self.code, Origin::Tracer(pred)), heap)
    }
}
