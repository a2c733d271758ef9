//! Terms as text.
//!
//! The printer keeps its own stack, so its time is linear in the text whatever the depth, and it
//! streams that text, so a term with much sharing is never held unfolded.

mod names;
mod precedence;

use std::io::{self, Write};

use hashbrown::HashMap;

pub(crate) use names::Names;
use names::{Local, Style};
use precedence::{ABSTRACTION, APPLICATION, Slot};

use crate::ledger::{Ledger, Stack};
use crate::term::Level;
use crate::typed::{Builtin, ConstId, Fixity, Form, Node, Program, TermId, Terms, Visibility};

/// How much text is gathered before it is handed on.
const CHUNK: usize = 8 << 10;
/// Room for a small term, so that its buffers need not grow.
const USUAL_BYTES: usize = 512;

/// The terms of one arena, and how to name what is in them.
#[derive(Clone, Copy)]
pub(crate) struct Printer<'a> {
    pub program: &'a Program,
    pub terms: &'a Terms,
    pub names: &'a Names,
}

impl Printer<'_> {
    /// Writes a term that stands under `depth` abstractions.
    pub fn write(self, term: TermId, depth: u32, out: &mut dyn Write) -> io::Result<()> {
        self.write_within(&Ledger::unlimited(), term, depth, out)
    }

    /// The same, with the printer's stack on a ledger.
    pub fn write_within(
        self,
        ledger: &Ledger,
        term: TermId,
        depth: u32,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut job = Job::new(self, ledger, term, depth);
        loop {
            job.fill(CHUNK);
            if ledger.has_refused() {
                return Err(io::ErrorKind::OutOfMemory.into());
            }
            out.write_all(&job.text)?;
            job.text.clear();
            if job.tasks.is_empty() {
                return Ok(());
            }
        }
    }

    /// The first `limit` bytes of a term, and `…` if there are more.
    pub fn excerpt(self, term: TermId, limit: usize) -> String {
        let mut job = Job::new(self, &Ledger::unlimited(), term, 0);
        job.fill(limit.saturating_add(1));
        excerpt(&job.text, limit)
    }
}

/// The first `limit` bytes of some text, and `…` if there are more.
pub(crate) fn excerpt(text: &[u8], limit: usize) -> String {
    if text.len() <= limit {
        return String::from_utf8_lossy(text).into_owned();
    }
    let start = String::from_utf8_lossy(&text[..limit]);
    format!("{}…", start.trim_end_matches(char::REPLACEMENT_CHARACTER))
}

/// An int in decimal, at a fraction of what formatting it costs.
pub(crate) fn write_int(room: &mut [u8; 20], value: i64) -> &[u8] {
    let (mut start, mut rest) = (room.len(), value.unsigned_abs());
    while rest > 0 || start == room.len() {
        start -= 1;
        (room[start], rest) = (b'0' + (rest % 10) as u8, rest / 10);
    }
    if value < 0 {
        start -= 1;
        room[start] = b'-';
    }
    &room[start..]
}

/// The arguments of a term, without the types that its head carries.
pub(crate) fn arguments<'a>(program: &Program, terms: &'a Terms, term: TermId) -> &'a [TermId] {
    match terms.spine(term) {
        (Node::Const(id), args) => {
            let carried = program.constant(id).carried as usize;
            args.get(carried..).unwrap_or_default()
        }
        (_, args) => args,
    }
}

enum Task {
    Term(TermId, u32, Slot),
    Constant(ConstId),
    Byte(u8),
}

/// One term on its way out.
struct Job<'a> {
    printer: Printer<'a>,
    /// What is left to print, last first.
    tasks: Stack<Task>,
    text: Vec<u8>,
    /// The hidden and `pi` constants met so far that the names have no number for.
    locals: HashMap<Local, usize>,
}

impl<'a> Job<'a> {
    fn new(printer: Printer<'a>, ledger: &Ledger, term: TermId, depth: u32) -> Self {
        let mut job = Job {
            printer,
            tasks: Stack::new(ledger),
            text: Vec::with_capacity(USUAL_BYTES),
            locals: HashMap::new(),
        };
        job.schedule(Task::Term(term, depth, Slot::Free));
        job
    }

    /// Prints until `text` has `enough` bytes or the term is done.
    fn fill(&mut self, enough: usize) {
        while self.text.len() < enough {
            match self.tasks.pop() {
                Some(Task::Term(term, depth, slot)) => self.term(term, depth, slot),
                Some(Task::Constant(id)) => self.constant(id),
                Some(Task::Byte(byte)) => self.text.push(byte),
                None => return,
            }
        }
    }

    fn put(&mut self, text: std::fmt::Arguments) {
        self.text.write_fmt(text).expect("a vector takes any write");
    }

    fn int(&mut self, value: i64) {
        self.text.extend_from_slice(write_int(&mut [0; 20], value));
    }

    /// A refusal is found by whoever takes the text.
    fn schedule(&mut self, task: Task) {
        let _ = self.tasks.push(task);
    }

    fn binder(&mut self, depth: u32) {
        self.text.push(b'W');
        self.int(self.printer.names.binder(depth).into());
    }

    fn term(&mut self, term: TermId, depth: u32, slot: Slot) {
        let Printer {
            program,
            terms,
            names,
        } = self.printer;
        match terms.node(term) {
            Node::App(head, _) => {
                self.application(head, arguments(program, terms, term), depth, slot);
            }
            Node::Lam(body) => {
                self.bracket(ABSTRACTION, slot);
                self.binder(depth + 1);
                self.text.extend_from_slice(b"\\ ");
                self.schedule(Task::Term(body, depth + 1, Slot::Free));
            }
            Node::Bound(index) if index > depth => self.put(format_args!("#{}", index - depth)),
            Node::Bound(index) => self.binder(depth + 1 - index),
            Node::Const(id) => self.constant(id),
            Node::Var(var) => self.text.extend(names.variable(var).as_bytes()),
            Node::Int(value) => self.int(value),
            Node::Real(value) => self.put(format_args!("{value:.6}")),
            Node::Str(run) => {
                self.text.push(b'"');
                self.text.extend_from_slice(terms.bytes(run));
                self.text.push(b'"');
            }
            Node::Fresh(level) => self.fresh(level),
            Node::Stream(number) => self.put(format_args!("<stream {number}>")),
        }
    }

    fn application(&mut self, head: TermId, args: &[TermId], depth: u32, slot: Slot) {
        let Node::Const(id) = self.printer.terms.node(head) else {
            self.arguments(args, depth, slot);
            let slot = Slot::Left(APPLICATION);
            return self.schedule(Task::Term(head, depth, slot));
        };
        let constant = self.printer.program.constant(id);
        let operator = constant.fixity.filter(|_| !self.is_anonymous(id));
        match operator.filter(|fixity| args.len() >= precedence::arity(fixity.form)) {
            Some(fixity) => {
                let (operands, rest) = args.split_at(precedence::arity(fixity.form));
                let slot = self.arguments(rest, depth, slot);
                self.operation(id, fixity, operands, depth, slot);
            }
            None => {
                self.arguments(args, depth, slot);
                self.constant(id);
            }
        }
    }

    /// Schedules the arguments of an application, and gives the place of what they are applied to.
    fn arguments(&mut self, args: &[TermId], depth: u32, slot: Slot) -> Slot {
        if args.is_empty() {
            return slot;
        }
        self.bracket(APPLICATION, slot);
        for &arg in args.iter().rev() {
            let arg = Task::Term(arg, depth, Slot::Right(APPLICATION));
            self.schedule(arg);
            self.schedule(Task::Byte(b' '));
        }
        Slot::Left(APPLICATION)
    }

    fn operation(&mut self, id: ConstId, fixity: Fixity, args: &[TermId], depth: u32, slot: Slot) {
        self.bracket(fixity, slot);
        if !matches!(fixity.form, Form::Postfix | Form::PostfixLeft) {
            let right = Task::Term(args[args.len() - 1], depth, Slot::Right(fixity));
            self.schedule(right);
            self.schedule(Task::Byte(b' '));
        }
        self.schedule(Task::Constant(id));
        if !matches!(fixity.form, Form::Prefix | Form::PrefixRight) {
            let left = Task::Term(args[0], depth, Slot::Left(fixity));
            self.schedule(Task::Byte(b' '));
            self.schedule(left);
        }
    }

    /// Puts parentheses round what is printed next, if it needs them in this place.
    fn bracket(&mut self, fixity: Fixity, slot: Slot) {
        if slot.needs_parentheses(fixity) {
            self.text.push(b'(');
            self.schedule(Task::Byte(b')'));
        }
    }

    fn is_anonymous(&self, id: ConstId) -> bool {
        let Printer { program, names, .. } = self.printer;
        names.style != Style::Trace && program.constant(id).visibility != Visibility::Exported
    }

    fn constant(&mut self, id: ConstId) {
        if self.is_anonymous(id) {
            return self.local(Local::Hidden(id));
        }
        let name = match Builtin::from_id(id) {
            Some(Builtin::IntNegate | Builtin::RealNegate) => "-",
            _ => &self.printer.program.constant(id).name,
        };
        self.text.extend_from_slice(name.as_bytes());
    }

    fn fresh(&mut self, level: u32) {
        let Printer { program, names, .. } = self.printer;
        match names.style {
            Style::Trace => match names.constant(level) {
                Some(name) => self.text.extend_from_slice(name.as_bytes()),
                None => self.put(format_args!("{}{level}", names.fresh_prefix(program))),
            },
            Style::Answer | Style::Written => self.local(Local::Fresh(level)),
        }
    }

    fn local(&mut self, local: Local) {
        let (known, next) = (self.printer.names.local(local), self.locals.len());
        let number = known.unwrap_or_else(|| *self.locals.entry(local).or_insert(next));
        let level = match local {
            Local::Hidden(_) => Level::HIDDEN.0,
            Local::Fresh(level) => level,
        };
        self.put(format_args!("<lc-{number}-{level}>"));
    }
}
