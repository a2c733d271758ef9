//! The code that puts a table in front of a predicate's clauses.

use super::assembler::Assembler;
use super::reach::Reach;
use super::{Compiler, Instr, Origin, Pc, PredId, Slot, Subject};
use crate::term::{Attempt, Heap};
use crate::typed::Program;

/// The instructions of tabling. A program that tables nothing has none.
#[derive(Clone, Copy, Debug)]
pub(crate) enum TableStep {
    /// A step of a call of the predicate that has these clauses.
    Of(PredId, Stage),
    /// Starts a `not` or an `all_answers`, which must not rely on an unfinished table.
    Watch { to: Slot },
    /// The goal of one has no more answers.
    Check { watch: Slot },
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stage {
    /// Finds the call's table. Skips an instruction if the clauses must run.
    Call,
    StartRound,
    /// Puts an answer in the table, and fails.
    AddAnswer,
    /// Skips an instruction unless the clauses must run again.
    EndRound,
    /// Takes the first answer from the table, and skips an instruction.
    FirstAnswer,
    /// The alternative of the choice point that this and `FirstAnswer` leave.
    NextAnswer,
}

/// The slots of a tabled call's frame that follow its arguments.
pub(crate) struct TableSlots {
    /// A term that holds the call's table, variables, constants and delayed pairs.
    pub call: Slot,
    /// A number, which says how the table is being read.
    pub read: Slot,
    pub frame_size: u16,
}

impl TableSlots {
    #[inline(always)]
    pub fn after(arity: usize) -> TableSlots {
        let read = Slot::argument(arity + 1);
        TableSlots {
            call: Slot::argument(arity),
            read,
            frame_size: read.0 + 1,
        }
    }
}

impl Assembler {
    /// Emits a `Watch`, if the program has a tabled predicate.
    pub(super) fn watch_tables(&mut self, program: &Program) -> Option<Slot> {
        (!program.tabled.is_empty())
            .then(|| self.define(|to| Instr::Table(TableStep::Watch { to })))
    }

    pub(super) fn check_tables(&mut self, watch: Option<Slot>) {
        if let Some(watch) = watch.map(|watch| self.read(watch)) {
            self.emit(Instr::Table(TableStep::Check { watch }));
        }
    }
}

impl Compiler {
    pub(super) fn is_tabled(&self, subject: Subject) -> bool {
        let tabled = &self.inputs.program().tabled;
        matches!(subject, Subject::Constant(constant, _) if tabled.binary_search(&constant).is_ok())
    }

    /// The code that evaluates the calls of `inner` into tables, and answers them from those.
    pub(super) fn tabler(&mut self, heap: &mut Heap, inner: PredId) -> Attempt<Pc> {
        /// Where the `Try` that starts a round stands.
        const ROUND: Pc = Pc(2);
        let args = Vec::from_iter((0..self.predicate(inner).arity).map(Slot::argument));
        let step = |stage| Instr::Table(TableStep::Of(inner, stage));
        let mut asm = Assembler::new(args.len());
        let call = asm.define(|_| step(Stage::Call));
        let to_answers = asm.emit(Instr::Jump(Pc(0)));

        let exhausted = asm.try_next();
        asm.emit(step(Stage::StartRound));
        asm.call(inner, &args, false);
        asm.emit(step(Stage::AddAnswer));
        asm.land(exhausted);
        asm.trust_next();
        for &arg in &args {
            asm.read(arg);
        }
        asm.emit(step(Stage::EndRound));
        asm.emit(Instr::Jump(ROUND));

        asm.land(to_answers);
        asm.define(|_| step(Stage::FirstAnswer));
        asm.read(call);
        asm.emit(step(Stage::NextAnswer));
        asm.emit(Instr::Proceed);
        self.add_chunk(heap, asm, Origin::Machinery)
    }

    /// All that a predicate calls, in the program and in the present query.
    pub fn reach(&self, pred: PredId) -> Reach {
        match self.predicate(pred).subject {
            Subject::Constant(constant, _) => Reach::of(constant, self.inputs.call_graphs()),
            _ => Reach::default(),
        }
    }

    /// Whether an assumption with this code is a written fact that its arguments say all about.
    pub fn is_plain_fact(&self, code: Pc) -> bool {
        code == Pc::FAIL || self.watched_facts.contains_key(&code)
    }

    /// The code that runs each rule for `pred` that is held as a term, if one was ever assumed.
    pub fn known_formula_code(&self, pred: PredId) -> Option<Pc> {
        self.predicate(pred).formula_code
    }
}
