//! Machine code for x86-64, made from the instructions of a program that has run for a while.
//!
//! Each instruction becomes a fixed piece of code that handles its common cases. For any other it
//! calls the functions that the interpreter would, or has the interpreter run that one instruction.
//! Frames, choice points and terms are the interpreter's own, and no value stays in a register from
//! one instruction to the next. So either can take over from the other at any instruction, and the
//! counts, the limits and the collector do not know which is running.
//!
//! Native code runs only while no pair is delayed, which spares it every test for those.

#[expect(
    clippy::useless_conversion,
    reason = "`dynasm!` converts each register's number"
)]
mod emit;
mod layout;
mod runtime;

use memmap2::{Mmap, MmapMut};

use crate::compile::Compiler;
use crate::ledger::{Charge, Stack};
use crate::machine::{Accelerator, Exit, Lent, Point, Solver};
use crate::term::{Attempt, Heap, SharedCell};
use layout::Layout;
use runtime::{Outcome, Status};

/// Translating an instruction costs about as much as interpreting this many calls.
const CALLS_PER_INSTR: usize = 12;
/// What any translation costs, in the same unit.
const LEAST_CALLS: usize = 4096;
/// A larger program is left to the interpreter.
const MOST_INSTRS: usize = 1 << 18;
/// About the most that translating an instruction takes, while it lasts.
const BYTES_PER_INSTR: usize = 1 << 10;

/// The first function of a translation. It runs from the address until something stops it.
type Entry =
    unsafe extern "sysv64" fn(&mut Solver, &Lent, *const SharedCell, usize, u32, usize) -> Outcome;

/// The machine code for all the instructions that there were when it was made.
struct Translation {
    text: Mmap,
    /// The address of each instruction's code. The code holds the address of this table.
    addresses: Stack<usize>,
    /// The code's count of redirections at the time.
    redirections: u64,
    _charge: Charge,
}

struct Native {
    translation: Option<Translation>,
    /// How many calls the interpreter has made since, at most.
    interpreted: usize,
    is_eager: bool,
    /// `None` if this system cannot run native code.
    layout: Option<Layout>,
}

/// If `is_eager`, code is translated almost at once, so that tests run little else.
pub(crate) fn accelerator(is_eager: bool) -> Box<dyn Accelerator> {
    Box::new(Native {
        translation: None,
        interpreted: 0,
        is_eager,
        layout: Layout::find(),
    })
}

impl Accelerator for Native {
    fn run(&mut self, solver: &mut Solver, lent: &Lent, mut start: Point) -> (Exit, Point) {
        let code = lent.compiler.code();
        self.translation
            .take_if(|translation| translation.redirections != code.redirections());
        let mut is_missing = false;
        if solver.unifier.pairs().is_empty() {
            let stop = self
                .translation
                .as_ref()
                .map(|translation| translation.run(solver, lent, start));
            match stop {
                Some((Status::Stopped, point)) => return (Exit::Failed, point),
                Some((Status::Poll, point)) => return (Exit::Poll, point),
                Some((Status::Rare, point)) => return (Exit::Rare, point),
                Some((status, point)) => (start, is_missing) = (point, status == Status::Missing),
                None => is_missing = true,
            }
        }
        let fuel = solver.fuel.left();
        let stop = solver.run(lent, start);
        if is_missing {
            self.interpreted += fuel.saturating_sub(solver.fuel.left()) as usize + 1;
            // A refusal stops the run when the machine next looks.
            let _ = self.translate_if_due(lent.compiler, solver.unifier.heap());
        }
        stop
    }
}

impl Native {
    /// Waiting until the interpreter has spent what a translation costs at most doubles the time of a
    /// run that ends just then.
    fn translate_if_due(&mut self, compiler: &Compiler, heap: &Heap) -> Attempt {
        let (code, ledger) = (compiler.code(), heap.ledger());
        let count = code.instrs().len();
        let cost = if self.is_eager {
            count / 32
        } else {
            LEAST_CALLS + count * CALLS_PER_INSTR
        };
        let fits = count <= MOST_INSTRS && count * BYTES_PER_INSTR < ledger.room() / 4;
        let Some(layout) = self
            .layout
            .as_ref()
            .filter(|_| self.interpreted > cost && fits)
        else {
            return Ok(());
        };
        (self.interpreted, self.translation) = (0, None);
        let (mut addresses, mut charge) = (Stack::new(ledger), Charge::new(ledger));
        addresses.pad_to(count, || 0)?;
        charge.set(count * BYTES_PER_INSTR)?;
        let bytes = emit::translate(layout, compiler, &heap.symbols, &mut addresses);
        charge.set(bytes.len())?;
        let Ok(text) = executable(&bytes) else {
            self.layout = None;
            return Ok(());
        };
        addresses
            .iter_mut()
            .for_each(|offset| *offset += text.as_ptr().addr());
        let redirections = code.redirections();
        self.translation = Some(Translation {
            text,
            addresses,
            redirections,
            _charge: charge,
        });
        Ok(())
    }
}

/// The memory is never writable and executable at once.
fn executable(bytes: &[u8]) -> std::io::Result<Mmap> {
    let mut text = MmapMut::map_anon(bytes.len())?;
    text.copy_from_slice(bytes);
    text.make_exec()
}

impl Translation {
    fn run(&self, solver: &mut Solver, lent: &Lent, start: Point) -> (Status, Point) {
        let Some(&address) = self.addresses.get(start.pc.0 as usize) else {
            return (Status::Missing, start);
        };
        // It panics unless the frame is within the stack.
        lent.frames.frame(start.frame);
        let (words, last_frame) = lent.frames.bounds();
        // SAFETY: the text starts with a function of this type. It reaches only the fields that the
        // layout names, the frames within these bounds, and the heap. It trusts the heap's invariant
        // that a cell points to its node, which `Heap::verify` checks in the tests.
        let outcome = unsafe {
            let entry = std::mem::transmute::<*const u8, Entry>(self.text.as_ptr());
            entry(
                solver,
                lent,
                words.as_ptr(),
                last_frame,
                start.frame.index(),
                address,
            )
        };
        (outcome.status, Point::from_link(outcome.value))
    }
}
