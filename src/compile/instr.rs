//! The instruction set.
//!
//! The machine's registers are the slots of the current frame, as in Lua's machine and B-Prolog's.
//! Slot 0 links the frame to its caller, and the arguments follow. A call gathers its operands
//! straight into the next frame, so nothing is saved round a call or into a choice point.

use super::TableStep;
use super::tracing::Event;
use crate::term::{Cell, Shape};
use crate::typed::{Builtin, ConstId, ImportId};

/// A word of the current frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Slot(pub u16);

impl Slot {
    /// As a cut barrier: the call that made this frame.
    pub const FRAME: Slot = Slot(0);

    /// The slot of an argument, counted from 0.
    #[inline(always)]
    pub fn argument(position: usize) -> Slot {
        // The assembler refuses a frame that is too large for this.
        Slot((position + 1) as u16)
    }
}

/// The address of an instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub(crate) struct Pc(pub u32);

impl Pc {
    pub const FAIL: Pc = Pc(0);
    /// The alternative of the oldest choice point.
    pub const FINISH: Pc = Pc(1);

    #[inline(always)]
    pub fn next(self) -> Pc {
        Pc(self.0 + 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PredId(pub u32);

/// How many operands an instruction holds. More go through [`Instr::Push`].
pub(crate) const WIDTH: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Operands {
    pub slots: [Slot; WIDTH],
    pub count: u8,
}

impl Operands {
    pub fn new(given: &[Slot]) -> Operands {
        let mut slots = [Slot::default(); WIDTH];
        slots[..given.len()].copy_from_slice(given);
        Operands {
            slots,
            count: given.len() as u8,
        }
    }

    #[inline(always)]
    pub fn slot(&self, position: u8) -> Slot {
        self.slots[usize::from(position) % WIDTH]
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = Slot> {
        self.slots.iter().take(self.count.into()).copied()
    }
}

/// Matches `slot` against a constant with arguments. An argument whose bit is set in `known` is
/// unified with its slot, and any other is stored there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Get {
    pub shape: Shape,
    pub slot: Slot,
    pub known: u8,
    pub parts: Operands,
}

/// Builds a constant with arguments. An argument whose bit is set in `new` is a new variable, which
/// is stored in its slot, and any other is read from there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Put {
    pub shape: Shape,
    pub to: Slot,
    pub new: u8,
    pub parts: Operands,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    pub pred: PredId,
    /// Where the predicate's code starts. The compiler keeps this up to date.
    pub entry: Pc,
    /// The size of the calling frame, or 0 for a last call, which reuses that frame if it can.
    pub keep: u16,
    pub args: Operands,
}

/// Solves the term `head` applied to `args`. A cut in it goes back to `barrier`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Solve {
    pub head: Slot,
    pub barrier: Slot,
    pub keep: u16,
    pub args: Operands,
}

/// Where a switch looks, and where it leaves the normal form of what it finds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    pub slot: Slot,
    /// 0 for the slot itself, or else the argument of the `Struct` there, counted from 1.
    pub part: u8,
    pub to: Slot,
}

/// A switch with one or two keys. `unknown` is for a term that could unify with any.
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed(2))]
pub(crate) struct Switch {
    pub probe: Probe,
    pub keys: [u32; 2],
    pub targets: [Pc; 2],
    pub other: Pc,
    pub unknown: Pc,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SwitchTable {
    pub probe: Probe,
    pub table: u32,
    pub mask: u32,
    pub other: Pc,
    pub unknown: Pc,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Quantity {
    /// As in a [`Probe`].
    At {
        slot: Slot,
        part: u8,
    },
    Literal(u16),
}

/// Tests `left < right` ahead of the clause whose body starts with that. `unknown` is for operands
/// that are not plain ints.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guard {
    pub left: Quantity,
    pub right: Quantity,
    pub or_equal: bool,
    pub holds: Pc,
    pub fails: Pc,
    pub unknown: Pc,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Binary {
    pub to: Slot,
    pub left: Slot,
    pub right: Slot,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct WithInt {
    pub to: Slot,
    pub left: Slot,
    pub right: i32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct AssumedCall {
    pub pred: PredId,
    pub arity: u16,
    /// The code of the program's own clauses.
    pub program: Pc,
    /// The `RetryAssumed` that goes on from a choice point.
    pub retry: Pc,
    /// What to run once a fact has matched, or `Pc::FAIL` just to return.
    pub after_fact: Pc,
}

/// The ways into and out of a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Port {
    Call,
    Exit,
    Redo,
    Fail,
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(crate) enum Instr {
    // Matching. The suffix spells out `known` for the common shapes: K known, N new.
    GetConst {
        slot: Slot,
        value: Cell,
    },
    GetValue {
        left: Slot,
        right: Slot,
    },
    GetN(Get),
    GetK(Get),
    GetNN(Get),
    GetKN(Get),
    GetNK(Get),
    GetKK(Get),
    GetNew3(Get),
    GetNew4(Get),
    GetNew5(Get),
    Get3(Get),
    Get4(Get),
    Get5(Get),
    GetMany(Get),
    /// Matches `slot` against `x\ F x`, for a new variable `F`.
    GetExpanded {
        slot: Slot,
        to: Slot,
    },
    /// `not (left = right)`.
    Differ {
        left: Slot,
        right: Slot,
    },
    /// Retries delayed pairs. Calls, cuts, choice points and built-ins do so themselves.
    Settle,

    // Building.
    Load {
        to: Slot,
        value: Cell,
    },
    NewVar {
        to: Slot,
    },
    /// A variable that is not lone, for textbook mode.
    NewCheckedVar {
        to: Slot,
    },
    /// A variable that stands for a type.
    NewTypeVar {
        to: Slot,
    },
    NewTypedVar {
        to: Slot,
        ty: Slot,
    },
    Put1(Put),
    Put2(Put),
    Put3(Put),
    Put4(Put),
    PutMany(Put),
    /// Applies `head` to one argument.
    PutApp1 {
        to: Slot,
        head: Slot,
        arg: Slot,
    },
    /// Applies `head` to the pushed cells and then `args`.
    PutApp {
        to: Slot,
        head: Slot,
        args: Operands,
    },
    /// As `PutApp`, for textbook mode: joining the arguments to the head's own is left to reduction.
    PutRedex {
        to: Slot,
        head: Slot,
        args: Operands,
    },
    PutLam {
        to: Slot,
        body: Slot,
        binders: u32,
        closed: bool,
    },
    /// Reduces an argument before a call, for textbook mode.
    HeadNormalise {
        slot: Slot,
    },
    /// Sets operands aside for the next instruction that takes pushed cells.
    Push(Operands),

    // Arithmetic. An operand that is not a small int is evaluated first.
    Add(Binary),
    Subtract(Binary),
    Multiply(Binary),
    Div(Binary),
    Mod(Binary),
    AddInt(WithInt),
    SubtractInt(WithInt),
    MultiplyInt(WithInt),
    ModInt(WithInt),
    Abs {
        to: Slot,
        operand: Slot,
    },
    Less {
        test: Builtin,
        left: Slot,
        right: Slot,
    },
    AtMost {
        test: Builtin,
        left: Slot,
        right: Slot,
    },
    /// Fails unless `low <= slot <= high`.
    Within {
        slot: Slot,
        builtin: Builtin,
        low: i64,
        high: i64,
    },
    /// Applies any other function, or with `Is` only evaluates.
    Evaluate {
        to: Slot,
        function: Builtin,
        args: Operands,
    },
    Compare {
        test: Builtin,
        left: Slot,
        right: Slot,
    },

    // Calls.
    Call1(Call),
    Call2(Call),
    Call3(Call),
    Call4(Call),
    Call5(Call),
    Call6(Call),
    Call7(Call),
    Call8(Call),
    /// Passes the pushed cells and then its operands.
    CallMany(Call),
    Solve(Solve),
    Proceed,
    Jump(Pc),
    Fail,

    // Choices.
    Switch(Switch),
    SwitchTable(SwitchTable),
    /// Switches on the body of an abstraction, and stores nothing. Any other term is unknown.
    SwitchBody(SwitchTable),
    Guard(Guard),
    /// Makes a choice point that keeps `keep` slots of this frame.
    Try {
        target: Pc,
        otherwise: Pc,
        keep: u16,
    },
    Retry {
        target: Pc,
        otherwise: Pc,
    },
    Trust {
        target: Pc,
    },
    /// Tries the clauses of a sieve that the call may match.
    Sift(u32),
    /// The alternative of the `Sift` before it.
    RetrySift(u32),
    /// Drops the choice points made since this frame was.
    Cut,
    Mark {
        to: Slot,
    },
    CutTo {
        mark: Slot,
    },

    // `pi`, `=>` and `import`.
    EnterPi {
        to: Slot,
    },
    EnterTypedPi {
        to: Slot,
        ty: Slot,
    },
    /// Assumes a clause. Its cells, pushed ones first, are the head's arguments and then the other
    /// values that `code` needs. A fact without variables of its own has no code.
    Assume {
        pred: PredId,
        code: Pc,
        cells: Operands,
    },
    AssumeFormula {
        formula: Slot,
    },
    Import(ImportId),
    Leave {
        levels: u32,
        assumptions: u32,
    },
    SaveContext {
        to: Slot,
    },
    RestoreContext {
        saved: Slot,
    },
    /// Tries the assumed clauses of `pred`, and then those of the program.
    TryAssumed(AssumedCall),
    RetryAssumed(AssumedCall),
    /// Matches the arguments against an assumed formula, and leaves its premises in `to`.
    OpenFormula {
        formula: Slot,
        to: Slot,
    },

    // Built-ins.
    /// Runs a predicate of the world on the pushed cells.
    Effect(ConstId),
    /// The same for a Rust predicate. If it has more answers, it leaves a choice point that keeps
    /// `keep` slots, for the `ResumeHost` that is `back` instructions before this one.
    CallHost {
        predicate: ConstId,
        back: u32,
        keep: u16,
    },
    /// Has the next `CallHost` give the next answer of the call that left the newest choice point.
    ResumeHost,
    StartBag,
    AddToBag {
        ty: Slot,
        item: Slot,
    },
    CloseBag {
        ty: Slot,
        to: Slot,
    },
    /// Takes one step of Huet's search, or else returns.
    Search,
    /// The alternative of the `Search` before it.
    RetrySearch,
    /// Offers the pushed cells as an answer.
    Answer,
    Finish,
    Stop,
    Halt,

    Table(TableStep),

    // Code that is made when it is first reached.
    Link(PredId),
    LinkAssume(u32),
    Expand(u32),

    // Only in code compiled for tracing or profiling.
    Trace(Event),
    CountCall(PredId),
    CountChoice(PredId),
    /// Charges allocations to this predicate from here on.
    Charge(PredId),
}

const _: () = assert!(size_of::<Instr>() == 32);

impl Instr {
    pub fn get(get: Get) -> Instr {
        match (get.parts.count, get.known) {
            (1, 0) => Instr::GetN(get),
            (1, _) => Instr::GetK(get),
            (2, 0b00) => Instr::GetNN(get),
            (2, 0b01) => Instr::GetKN(get),
            (2, 0b10) => Instr::GetNK(get),
            (2, _) => Instr::GetKK(get),
            (3, 0) => Instr::GetNew3(get),
            (4, 0) => Instr::GetNew4(get),
            (5, 0) => Instr::GetNew5(get),
            (3, _) => Instr::Get3(get),
            (4, _) => Instr::Get4(get),
            (5, _) => Instr::Get5(get),
            _ => Instr::GetMany(get),
        }
    }

    pub fn put(put: Put) -> Instr {
        match put.parts.count {
            _ if put.new != 0 => Instr::PutMany(put),
            1 => Instr::Put1(put),
            2 => Instr::Put2(put),
            3 => Instr::Put3(put),
            4 => Instr::Put4(put),
            _ => Instr::PutMany(put),
        }
    }

    /// A call with `arity` arguments in all.
    pub fn call(call: Call, arity: usize) -> Instr {
        match arity {
            1 => Instr::Call1(call),
            2 => Instr::Call2(call),
            3 => Instr::Call3(call),
            4 => Instr::Call4(call),
            5 => Instr::Call5(call),
            6 => Instr::Call6(call),
            7 => Instr::Call7(call),
            8 => Instr::Call8(call),
            _ => Instr::CallMany(call),
        }
    }

    #[cfg(native)]
    pub fn as_get(&self) -> Option<&Get> {
        match self {
            Instr::GetN(get)
            | Instr::GetK(get)
            | Instr::GetNN(get)
            | Instr::GetKN(get)
            | Instr::GetNK(get)
            | Instr::GetKK(get)
            | Instr::GetNew3(get)
            | Instr::GetNew4(get)
            | Instr::GetNew5(get)
            | Instr::Get3(get)
            | Instr::Get4(get)
            | Instr::Get5(get)
            | Instr::GetMany(get) => Some(get),
            _ => None,
        }
    }

    pub fn call_mut(&mut self) -> Option<&mut Call> {
        match self {
            Instr::Call1(call)
            | Instr::Call2(call)
            | Instr::Call3(call)
            | Instr::Call4(call)
            | Instr::Call5(call)
            | Instr::Call6(call)
            | Instr::Call7(call)
            | Instr::Call8(call)
            | Instr::CallMany(call) => Some(call),
            _ => None,
        }
    }

    /// The field that says how much of the frame to keep, if there is one.
    pub fn keep_mut(&mut self) -> Option<&mut u16> {
        match self {
            Instr::Solve(Solve { keep, .. })
            | Instr::Try { keep, .. }
            | Instr::CallHost { keep, .. } => Some(keep),
            _ => self.call_mut().map(|call| &mut call.keep),
        }
    }
}
