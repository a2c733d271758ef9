//! Translating instructions, one at a time.
//!
//! | Register | Holds |
//! |---|---|
//! | `rbx` | the solver |
//! | `r12`, `rbp` | the start of the stack of frames, and the index of the current frame |
//! | `r13`, `r14` | the start of the heap, and the mask for its addresses |
//! | `r15` | the heap's top, which is written back before a function is called |
//!
//! The others hold nothing between instructions, and `r11` is for short use anywhere. An instruction
//! that meets a case it has no code for goes to its *fallback*, which has the interpreter run it from
//! the start. So it must not have changed anything by then that cannot be done twice.

mod arithmetic;
mod assumptions;
mod control;
mod goals;
mod reduction;
mod routines;
mod switches;
mod terms;
mod unification;

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynamicLabel as Label, DynasmApi, DynasmLabelApi, VecAssembler};

use super::layout::{self, Layout};
use super::runtime::{self, Status};
use crate::compile::{Code, Compiler, Instr, Pc, Slot};
use crate::term::{Cell, Flags, NodeKind, Phase, Symbols, Tag};
use routines::Routines;

/// `dynasm!` for an emitter.
macro_rules! asm {
    ($emitter:expr $(; $($line:tt)*)?) => {
        dynasmrt::dynasm!($emitter.asm ; .arch x64 $(; $($line)*)?)
    };
}
use asm;

/// The number of a register, for code that is made for several.
type Register = u8;
const RAX: Register = 0;
const RCX: Register = 1;

const TAG: i8 = 15;
const VARS: i8 = Flags::VARS.bits() as i8;
const OPEN: i8 = Flags::OPEN.bits() as i8;
const FLAGS: i32 = Flags::ALL as i32;

const fn tag(tag: Tag) -> i8 {
    tag as i8
}

/// The displacement of a slot in its frame.
fn slot(slot: Slot) -> i32 {
    i32::from(slot.0) * size_of::<Cell>() as i32
}

type ColdCode<'a> = Box<dyn FnOnce(&mut Emitter<'a>)>;

struct Emitter<'a> {
    asm: VecAssembler<X64Relocation>,
    layout: &'a Layout,
    compiler: &'a Compiler,
    code: &'a Code,
    symbols: &'a Symbols,
    dispatchers: goals::Dispatchers,
    routines: Routines,
    /// By instruction: its start and, if it is a `Get`, the code for a structure that is known to fit.
    labels: Vec<(Label, Label)>,
    /// The instruction that is being translated, and its fallback if that has been asked for.
    pc: Pc,
    fallback: Option<Label>,
    /// Code for the rarer cases, which goes after all the rest.
    cold: Vec<(Pc, Label, ColdCode<'a>)>,
}

/// The machine code for all the instructions. `table` gets the offset of each instruction in it, and must hold
/// their addresses by the time that it runs.
pub(super) fn translate(
    layout: &Layout,
    compiler: &Compiler,
    symbols: &Symbols,
    table: &mut [usize],
) -> Vec<u8> {
    let (code, count) = (compiler.code(), table.len());
    let mut asm = VecAssembler::new_with_capacity(0, 160 * count, 0, 0, 6 * count, 0, 8 * count);
    let labels = (0..count)
        .map(|_| (asm.new_dynamic_label(), asm.new_dynamic_label()))
        .collect();
    let routines = Routines::new(&mut asm);
    let mut emitter = Emitter {
        asm,
        layout,
        compiler,
        code,
        symbols,
        dispatchers: Default::default(),
        routines,
        labels,
        pc: Pc::FAIL,
        fallback: None,
        cold: Vec::new(),
    };
    emitter.routines(table);
    for (pc, instr) in (0..).map(Pc).zip(code.instrs()) {
        (emitter.pc, emitter.fallback) = (pc, None);
        table[pc.0 as usize] = emitter.asm.offset().0;
        emitter.place(emitter.label(pc));
        emitter.instr(instr);
    }
    while let Some((pc, label, emit)) = emitter.cold.pop() {
        (emitter.pc, emitter.fallback) = (pc, None);
        emitter.place(label);
        emit(&mut emitter);
    }
    emitter.asm.finalize().expect("every label is placed")
}

impl<'a> Emitter<'a> {
    fn instr(&mut self, instr: &Instr) {
        if let Some(get) = instr.as_get() {
            return self.get(*get);
        }
        if let Some(call) = { *instr }.call_mut() {
            return self.call(call);
        }
        match *instr {
            Instr::GetConst { slot, value } => self.get_const(slot, value),
            Instr::GetValue { left, right } => self.get_value(left, right),
            Instr::GetExpanded { slot: from, .. } => {
                asm!(self; mov r8, [r12 + rbp * 8 + slot(from)]);
                self.run(self.routines.expanded);
            }
            Instr::Differ { left, right } => self.differ(left, right),
            Instr::Settle => {}
            Instr::Load { to, value } => {
                self.constant(RAX, value);
                self.store(to, RAX);
            }
            Instr::NewVar { to } => self.new_variable(to),
            Instr::Put1(put)
            | Instr::Put2(put)
            | Instr::Put3(put)
            | Instr::Put4(put)
            | Instr::PutMany(put) => self.put(put),
            Instr::PutApp1 { to, head, arg } => self.application(to, head, &[arg]),
            Instr::PutApp { to, head, args } if !self.follows_a_push() => {
                self.application(to, head, &args.slots[..args.count.into()])
            }
            Instr::PutLam {
                to,
                body,
                binders,
                closed,
            } => self.abstraction(to, body, binders, closed),

            Instr::Add(_)
            | Instr::Subtract(_)
            | Instr::Multiply(_)
            | Instr::Div(_)
            | Instr::Mod(_)
            | Instr::AddInt(_)
            | Instr::SubtractInt(_)
            | Instr::MultiplyInt(_)
            | Instr::ModInt(_)
            | Instr::Abs { .. } => self.arithmetic(instr),
            Instr::Less { left, right, .. } => self.compare(left, right, false),
            Instr::AtMost { left, right, .. } => self.compare(left, right, true),
            Instr::Within {
                slot, low, high, ..
            } => self.within(slot, low, high),

            Instr::Solve(solve) => self.solve(solve),
            Instr::Proceed => self.proceed(),
            Instr::Jump(target) => self.jump(target),
            Instr::Fail => self.jump(Pc::FAIL),
            Instr::Switch(switch) => {
                let (keys, targets) = (switch.keys, switch.targets);
                self.switch(
                    switch.probe,
                    keys.into_iter().zip(targets).collect(),
                    switch.other,
                    switch.unknown,
                )
            }
            Instr::SwitchTable(switch) => {
                let cases = self.code.cases(switch.table, switch.mask).collect();
                self.switch(switch.probe, cases, switch.other, switch.unknown)
            }
            Instr::Guard(guard) => self.guard(guard),
            Instr::Try {
                target,
                otherwise,
                keep,
            } => self.push_choice(target, otherwise, keep),
            Instr::Retry { target, otherwise } => {
                asm!(self; mov DWORD [rbx + layout::choice::PC], otherwise.0 as i32);
                self.jump(target);
            }
            Instr::Trust { target } => {
                self.pop_choice();
                self.jump(target);
            }
            Instr::Cut => self.cut(),
            Instr::Mark { to } => self.mark(to),
            Instr::CutTo { mark } => self.cut_to(mark),
            Instr::EnterPi { to } => self.enter_pi(to),
            Instr::Assume { pred, code, cells } => self.assume(pred, code, cells),
            Instr::Leave {
                levels,
                assumptions,
            } => self.leave(levels, assumptions),
            Instr::TryAssumed(call) => self.try_assumed(call),
            // The interpreter will find whatever has taken their place by then.
            Instr::Link(_) | Instr::LinkAssume(_) | Instr::Expand(_) => {
                asm!(self; mov eax, self.pc.0 as i32; mov edx, Status::Missing as i32; jmp =>self.routines.leave_at)
            }
            _ => self.run_and_jump(self.routines.interpret),
        }
    }

    /// Whether the instruction takes pushed cells besides its operands.
    fn follows_a_push(&self) -> bool {
        matches!(self.code.at(Pc(self.pc.0 - 1)), Instr::Push(_))
    }

    fn label(&self, pc: Pc) -> Label {
        // Going to the instruction that fails is failing.
        if pc == Pc::FAIL && self.pc != Pc::FAIL {
            self.routines.fail
        } else {
            self.labels[pc.0 as usize].0
        }
    }

    fn next(&self) -> Label {
        self.label(self.pc.next())
    }

    fn new_label(&mut self) -> Label {
        self.asm.new_dynamic_label()
    }

    fn place(&mut self, label: Label) {
        self.asm.dynamic_label(label);
    }

    fn here(&mut self) -> Label {
        let label = self.new_label();
        self.place(label);
        label
    }

    /// Schedules code for a rare case, and returns its label.
    fn cold(&mut self, emit: impl FnOnce(&mut Emitter<'a>) + 'static) -> Label {
        let label = self.new_label();
        self.cold.push((self.pc, label, Box::new(emit)));
        label
    }

    fn fallback(&mut self) -> Label {
        let known = self.fallback;
        let label =
            known.unwrap_or_else(|| self.cold(|this| this.run_and_jump(this.routines.interpret)));
        *self.fallback.insert(label)
    }

    /// Ends an instruction by going to `target`.
    fn jump(&mut self, target: Pc) {
        if target == Pc::FAIL {
            asm!(self; jmp =>self.routines.fail);
        } else if target != self.pc.next() {
            asm!(self; jmp =>self.label(target));
        }
    }

    /// Calls a routine that takes the instruction's number and gives a status.
    fn run(&mut self, routine: Label) {
        asm!(self; mov edx, self.pc.0 as i32; call =>routine; test edx, edx; jnz =>self.routines.divert);
    }

    /// The same, for a routine that gives the point at which to go on.
    fn run_and_jump(&mut self, routine: Label) {
        self.run(routine);
        self.jump_to_point();
    }

    /// Goes to the point that is in `rax`.
    fn jump_to_point(&mut self) {
        asm!(self; mov rbp, rax; shr rbp, 32; mov eax, eax);
        self.jump_to_eax();
    }

    fn load(&mut self, register: Register, from: Slot) {
        asm!(self; mov Rq(register), [r12 + rbp * 8 + slot(from)]);
    }

    fn store(&mut self, to: Slot, register: Register) {
        asm!(self; mov [r12 + rbp * 8 + slot(to)], Rq(register));
    }

    fn constant(&mut self, register: Register, cell: Cell) {
        match u32::try_from(cell.bits()) {
            Ok(short) => asm!(self; mov Rd(register), short as i32),
            Err(_) => asm!(self; mov Rq(register), QWORD cell.bits() as i64),
        }
    }

    /// One step of `Heap::deref`, for the variable in `register`.
    fn follow_variable(&mut self, register: Register, if_unbound: Label, if_bound: Label) {
        asm!(self
            ; mov r11, Rq(register); shr r11, 32; mov r11, [r13 + r11 * 8]
            ; cmp r11, Rq(register); je =>if_unbound
            ; mov Rq(register), r11; jmp =>if_bound
        );
    }

    /// `Heap::deref`.
    fn deref(&mut self, register: Register) {
        let (again, done) = (self.here(), self.new_label());
        let variable = self.cold(move |this| this.follow_variable(register, done, again));
        asm!(self; test Rb(register), TAG; jz =>variable; =>done);
    }

    /// Takes words from the heap's top, and leaves their address in `rsi`. It has the meter count
    /// them as a node of this kind, whose arguments take `argument_words`.
    fn allocate(&mut self, kind: NodeKind, own_words: i32, argument_words: i32) {
        let fallback = self.fallback();
        let ((nodes, bytes), (_, argument_bytes)) = (
            layout::counts(Phase::Building, kind),
            layout::counts(Phase::Building, NodeKind::ArgumentVector),
        );
        asm!(self
            ; lea r11, [r15 + own_words + argument_words]; cmp r11, [rbx + layout::HEAP_LIMIT]; ja =>fallback
            ; mov esi, r15d; mov r15d, r11d
            ; inc QWORD [rbx + nodes]
        );
        for (counter, words) in [(bytes, own_words), (argument_bytes, argument_words)] {
            if words > 0 {
                asm!(self; add QWORD [rbx + counter], 8 * words);
            }
        }
    }
}
