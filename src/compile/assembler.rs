//! Putting one chunk of code together: its slots, their lifetimes, and its jumps.
//!
//! A slot that names a variable is written once and never reused, since backtracking may return
//! to any point of the clause. Only intermediate values, which never outlive a goal, share slots.

use super::code::{Code, Lifetime, Origin};
use super::instr::{Call, Operands, Solve, WIDTH};
use super::{Instr, Pc, PredId, Slot};
use crate::term::{Attempt, Budget, Limit};
use crate::typed::Position;

/// Stands for the size of the frame until that is known.
pub(super) const WHOLE_FRAME: u16 = u16::MAX;

/// The place of an instruction in the chunk.
#[derive(Clone, Copy)]
pub(super) struct Label(usize);

pub(super) struct Assembler {
    instrs: Vec<Instr>,
    /// By slot.
    lifetimes: Vec<Lifetime>,
    /// Those of slots that have since been used again.
    ended: Vec<Lifetime>,
    free: Vec<Slot>,
    /// The last place where the code may be resumed after a call or on backtracking.
    resumption: Option<u32>,
    goals: Vec<(u32, Position)>,
    overflowed: bool,
}

impl Assembler {
    /// Starts a chunk whose first `given` slots are filled by whoever enters it.
    pub fn new(given: usize) -> Assembler {
        let mut assembler = Assembler {
            instrs: Vec::new(),
            lifetimes: Vec::new(),
            ended: Vec::new(),
            free: Vec::new(),
            resumption: None,
            goals: Vec::new(),
            overflowed: false,
        };
        for _ in 0..=given {
            let slot = assembler.allocate();
            assembler.lifetimes[usize::from(slot.0)].from = 0;
        }
        assembler
    }

    pub fn here(&self) -> u32 {
        self.instrs.len() as u32
    }

    /// A slot for the next instruction to write.
    pub fn allocate(&mut self) -> Slot {
        let from = self.here() + 1;
        let slot = self.free.pop().unwrap_or_else(|| {
            self.overflowed |= self.lifetimes.len() >= usize::from(WHOLE_FRAME - 1);
            if !self.overflowed {
                self.lifetimes.push(Lifetime {
                    slot: Slot(self.lifetimes.len() as u16),
                    from,
                    until: 0,
                });
            }
            Slot(self.lifetimes.len() as u16 - 1)
        });
        let earlier = std::mem::replace(
            &mut self.lifetimes[usize::from(slot.0)],
            Lifetime {
                slot,
                from,
                until: 0,
            },
        );
        if earlier.from < earlier.until {
            self.ended.push(earlier);
        }
        slot
    }

    pub fn release(&mut self, slot: Slot) {
        self.free.push(slot);
    }

    /// Notes that the next instruction reads `slot`.
    pub fn read(&mut self, slot: Slot) -> Slot {
        if slot != Slot::FRAME && !self.overflowed {
            self.lifetimes[usize::from(slot.0)].until = self.here() + 1;
        }
        slot
    }

    /// The operands of the next instruction, after pushing those that it has no room for.
    pub fn operands(&mut self, slots: &[Slot]) -> Operands {
        let (pushed, held) = slots.split_at(slots.len().saturating_sub(WIDTH));
        self.push(pushed);
        for &slot in held {
            self.read(slot);
        }
        Operands::new(held)
    }

    pub fn push(&mut self, slots: &[Slot]) {
        for group in slots.chunks(WIDTH) {
            let operands = self.operands(group);
            self.emit(Instr::Push(operands));
        }
    }

    pub fn emit(&mut self, instr: Instr) -> Label {
        self.instrs.push(instr);
        Label(self.instrs.len() - 1)
    }

    /// Emits an instruction that writes a new slot.
    pub fn define(&mut self, instr: impl FnOnce(Slot) -> Instr) -> Slot {
        let slot = self.allocate();
        self.emit(instr(slot));
        slot
    }

    /// The last instruction, unless the next can be reached otherwise than from it.
    pub fn last_mut(&mut self) -> Option<&mut Instr> {
        let is_joined = self.resumption == Some(self.here());
        self.instrs.last_mut().filter(|_| !is_joined)
    }

    pub fn start_goal(&mut self, at: Position) {
        self.goals.push((self.here(), at));
    }

    pub fn call(&mut self, pred: PredId, args: &[Slot], is_last: bool) {
        let call = Call {
            pred,
            entry: Pc::FAIL,
            keep: if is_last { 0 } else { WHOLE_FRAME },
            args: self.operands(args),
        };
        self.emit(Instr::call(call, args.len()));
        self.resumable();
    }

    /// Calls the term `head`, applied to at most [`WIDTH`] arguments.
    pub fn solve(&mut self, head: Slot, args: &[Slot], barrier: Slot, is_last: bool) {
        let args = self.operands(args);
        let (head, barrier) = (self.read(head), self.read(barrier));
        self.emit(Instr::Solve(Solve {
            head,
            barrier,
            keep: if is_last { 0 } else { WHOLE_FRAME },
            args,
        }));
        self.resumable();
    }

    fn resumable(&mut self) {
        self.resumption = Some(self.here());
    }

    /// Makes a choice point, whose alternative [`Assembler::land`] will place.
    pub fn try_next(&mut self) -> Label {
        self.emit(Instr::Try {
            target: Pc(self.here() + 1),
            otherwise: Pc(0),
            keep: WHOLE_FRAME,
        })
    }

    pub fn retry_next(&mut self) -> Label {
        self.emit(Instr::Retry {
            target: Pc(self.here() + 1),
            otherwise: Pc(0),
        })
    }

    pub fn trust_next(&mut self) {
        self.emit(Instr::Trust {
            target: Pc(self.here() + 1),
        });
    }

    /// Points a `Jump`, or the alternative of a `Try` or `Retry`, at the next instruction.
    pub fn land(&mut self, from: Label) {
        let here = Pc(self.here());
        if let Instr::Jump(pc)
        | Instr::Try { otherwise: pc, .. }
        | Instr::Retry { otherwise: pc, .. } = &mut self.instrs[from.0]
        {
            *pc = here;
        }
        self.resumable();
    }

    /// Appends the chunk to `code`. Its calls are not linked yet.
    pub fn finish(mut self, code: &mut Code, origin: Origin, budget: &mut Budget) -> Attempt<Pc> {
        if self.overflowed {
            return Err(budget.stop(Limit::Code));
        }
        let start = code.end();
        for instr in &mut self.instrs {
            if let Some(keep @ &mut WHOLE_FRAME) = instr.keep_mut() {
                *keep = self.lifetimes.len() as u16;
            }
            match instr {
                Instr::Jump(target) | Instr::Trust { target } => target.0 += start.0,
                Instr::Try {
                    target, otherwise, ..
                }
                | Instr::Retry { target, otherwise } => {
                    target.0 += start.0;
                    otherwise.0 += start.0;
                }
                _ => {}
            }
        }
        let lifetimes = self.lifetimes.iter().chain(&self.ended).copied();
        let lifetimes = lifetimes.filter(|life| life.from < life.until);
        code.append(&self.instrs, origin, lifetimes, &self.goals, budget)
    }
}
