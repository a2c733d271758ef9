//! From the typed core to instructions, static terms and indexes.
//!
//! A predicate is compiled when it is first called, so a large program starts at once. Its code is
//! kept for later queries, unless they need other code: tracing, profiling and Huet's mode have their
//! own, and so cost nothing when they are off.

mod arithmetic;
mod assembler;
mod body;
mod building;
mod clause;
mod code;
mod erasure;
mod guards;
mod index;
mod inputs;
mod instr;
mod keys;
mod machinery;
mod matching;
mod prelude;
mod reach;
mod sieve;
mod statics;
mod tabling;
mod tracing;
mod variables;

use std::sync::Arc;

pub(crate) use code::{Code, Origin};
pub(crate) use inputs::{Analysis, Inputs, Mode};
pub(crate) use instr::{
    AssumedCall, Binary, Call, Get, Guard, Instr, Operands, Pc, Port, PredId, Probe, Put, Quantity,
    Slot, Solve, Switch, SwitchTable, WIDTH, WithInt,
};
pub(crate) use machinery::WatcherSlot;
pub(crate) use reach::Reach;
pub(crate) use sieve::Sieve;
pub(crate) use tabling::{Stage, TableSlots, TableStep};
pub(crate) use tracing::{ClauseNote, Event, NamedSlot, Negation};

use crate::ledger::{Charge, Stack, Table};
use crate::term::{Attempt, Heap, Limit, Symbol};
use crate::typed::{Builtin, ClauseId, ConstId, ImportId, Query, Role};
use assembler::Assembler;
use inputs::{UnitView, head_of};
use prelude::{Prelude, is_transparent};

/// The most arguments that a predicate can take. The frame of an assumed clause has two slots for each.
const MOST_ARGUMENTS: usize = (1 << 14) - 1;

/// What a predicate is the code for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Subject {
    /// A constant with this many arguments, carried types included.
    Constant(ConstId, usize),
    /// Every `pi` constant with this many arguments. The constant is passed before them.
    Local(usize),
    /// Holds while the module is imported. Its one argument is the level of the import.
    Imported(ImportId),
    /// Huet's search.
    Search,
}

/// The head of an atom that is known only at run time.
#[derive(Clone, Copy)]
pub(crate) enum Head {
    Symbol(Symbol),
    /// A `pi` constant with this many arguments.
    Local(u32),
}

pub(crate) struct Predicate {
    pub subject: Subject,
    /// How many arguments a call passes.
    pub arity: usize,
    /// The positions of the arguments of an atom that a call passes.
    pub kept: Box<[u32]>,
    /// Whether a call from a term also passes its cut barrier.
    pub takes_barrier: bool,
    /// The predicate that has the clauses: another one, if this only traces, counts or tables calls.
    pub inner: PredId,
    /// In that case, the one that it passes its calls on to.
    wrapped: Option<PredId>,
    /// Where a call goes.
    pub entry: Pc,
    /// The newest of the instructions that call it, as an index into `Compiler::call_sites`.
    last_call_site: Option<u32>,
    may_be_assumed: bool,
    /// The code for one of its clauses that is held as a term.
    formula_code: Option<Pc>,
}

/// The code of one program, as far as it has been needed.
///
/// Invariant: each call instruction holds the current entry of its predicate.
pub(crate) struct Compiler {
    inputs: Arc<Inputs>,
    code: Code,
    predicates: Stack<Predicate>,
    by_subject: Table<Subject, PredId>,
    by_symbol: Stack<Option<PredId>>,
    /// Each call instruction, and the one before it that calls the same predicate.
    call_sites: Stack<(Pc, Option<u32>)>,
    /// The predicates that each imported module defines, with their code.
    imported: Table<ImportId, Arc<[(PredId, Pc)]>>,
    unexpanded: Stack<index::Branch>,
    sieves: Stack<Sieve>,
    unlinked_clauses: Stack<clause::AssumedClause>,
    /// The code of the assumed facts that would need none if the run were not watched.
    watched_facts: Table<Pc, ()>,
    /// In watched code, one for each clause, in the order of their code.
    notes: Stack<ClauseNote>,
    /// What the entries of those tables hold beside themselves.
    extras: Charge,
    /// The inputs and code of each prepared query that has run, by its address. The inputs hold the
    /// query, so no other can come to have that address.
    prepared: Table<usize, (Arc<Inputs>, Pc)>,
}

impl Compiler {
    pub fn new(inputs: Arc<Inputs>, heap: &mut Heap) -> Attempt<Compiler> {
        heap.declare(&inputs.program().constants)?;
        let code = Code::new(&mut heap.budget)?;
        let ledger = heap.ledger();
        Ok(Compiler {
            inputs,
            code,
            predicates: Stack::new(ledger),
            by_subject: Table::new(ledger),
            by_symbol: Stack::new(ledger),
            call_sites: Stack::new(ledger),
            imported: Table::new(ledger),
            unexpanded: Stack::new(ledger),
            sieves: Stack::new(ledger),
            unlinked_clauses: Stack::new(ledger),
            watched_facts: Table::new(ledger),
            notes: Stack::new(ledger),
            extras: Charge::new(ledger),
            prepared: Table::new(ledger),
        })
    }

    pub fn inputs(&self) -> &Inputs {
        &self.inputs
    }

    /// The inputs of a prepared query, if this has compiled it for that mode.
    pub fn prepared_inputs(&self, query: &Arc<Query>, mode: Mode) -> Option<Arc<Inputs>> {
        let (inputs, _) = self.prepared.get(&Arc::as_ptr(query).addr())?;
        (inputs.mode == mode).then(|| Arc::clone(inputs))
    }

    /// Moves on to another query. Its inputs must share their code with the present ones.
    pub fn change_query(&mut self, inputs: Arc<Inputs>) {
        self.inputs = inputs;
    }

    /// The code of the current query. That of a prepared one is made only once.
    pub fn query_entry(&mut self, heap: &mut Heap) -> Attempt<Pc> {
        let address = Arc::as_ptr(&self.inputs.query).addr();
        if let Some(&(_, entry)) = self.prepared.get(&address) {
            return Ok(entry);
        }
        let (entry, query) = (self.query(heap)?, &self.inputs.query);
        if query.parameters.is_some() {
            // Twice the terms, to cover their summaries and the clauses too.
            let bytes = size_of::<Query>() + query.text.len() + 2 * query.unit.terms.size();
            self.extras.add(size_of::<Inputs>() + bytes)?;
            self.prepared
                .insert(address, (self.inputs.clone(), entry))?;
        }
        Ok(entry)
    }

    #[inline(always)]
    pub fn code(&self) -> &Code {
        &self.code
    }

    #[inline(always)]
    pub fn predicate(&self, pred: PredId) -> &Predicate {
        &self.predicates[pred.0 as usize]
    }

    fn add_chunk(&mut self, heap: &mut Heap, asm: Assembler, origin: Origin) -> Attempt<Pc> {
        let start = asm.finish(&mut self.code, origin, &mut heap.budget)?;
        for pc in (start.0..self.code.end().0).map(Pc) {
            if let Some(call) = self.code.at_mut(pc).call_mut() {
                let callee = &mut self.predicates[call.pred.0 as usize];
                call.entry = callee.entry;
                self.call_sites.push((pc, callee.last_call_site))?;
                callee.last_call_site = Some(self.call_sites.len() as u32 - 1);
            }
        }
        Ok(start)
    }

    fn set_entry(&mut self, pred: PredId, entry: Pc) {
        let predicate = &mut self.predicates[pred.0 as usize];
        let old = std::mem::replace(&mut predicate.entry, entry);
        match self.code.at(old) {
            Instr::Link(_) => self.code.patch(old, Instr::Jump(entry)),
            _ => self.code.redirections += 1,
        }
        let mut site = predicate.last_call_site;
        while let Some(number) = site {
            let pc;
            (pc, site) = self.call_sites[number as usize];
            if let Some(call) = self.code.at_mut(pc).call_mut() {
                call.entry = entry;
            }
        }
    }

    /// The predicate to call for an atom with this head, if [`Compiler::callee_of`] has been asked.
    #[inline(always)]
    pub fn known_callee_of(&self, head: Head) -> Option<PredId> {
        match head {
            Head::Symbol(symbol) => *self.by_symbol.get(symbol.number())?,
            Head::Local(count) => self
                .by_subject
                .get(&Subject::Local(count as usize))
                .copied(),
        }
    }

    #[cfg(native)]
    pub fn predicates_called_through_terms(&self) -> impl Iterator<Item = (PredId, &Predicate)> {
        self.by_symbol
            .iter()
            .flatten()
            .map(|&pred| (pred, self.predicate(pred)))
    }

    /// The predicate to call for an atom with this head.
    pub fn callee_of(&mut self, heap: &mut Heap, head: Head) -> Attempt<PredId> {
        let symbol = match (self.known_callee_of(head), head) {
            (Some(known), _) => return Ok(known),
            (None, Head::Local(count)) => return self.callee(heap, Subject::Local(count as usize)),
            (None, Head::Symbol(symbol)) => symbol,
        };
        heap.symbols.pin(symbol);
        let (constant, arity) = (heap.symbols.constant(symbol), heap.symbols.arity(symbol));
        let pred = self.callee(heap, Subject::Constant(constant, arity as usize))?;
        self.by_symbol.pad_to(symbol.number() + 1, || None)?;
        self.by_symbol[symbol.number()] = Some(pred);
        Ok(pred)
    }

    /// The predicate to call for `subject`.
    pub fn callee(&mut self, heap: &mut Heap, subject: Subject) -> Attempt<PredId> {
        if let Some(&known) = self.by_subject.get(&subject) {
            return Ok(known);
        }
        let mode = self.inputs.mode;
        let is_watched = match subject {
            Subject::Constant(constant, _) => match Builtin::from_id(constant) {
                Some(Builtin::True | Builtin::Or | Builtin::Not) => false,
                Some(builtin) => mode.trace && !is_transparent(builtin),
                None => mode.trace || mode.profile,
            },
            Subject::Local(_) => mode.trace,
            Subject::Imported(_) | Subject::Search => false,
        };
        let mut pred = self.declare(heap, subject, None)?;
        if self.is_tabled(subject) {
            pred = self.declare(heap, subject, Some(pred))?;
        }
        if is_watched {
            pred = self.declare(heap, subject, Some(pred))?;
        }
        self.by_subject.insert(subject, pred)?;
        Ok(pred)
    }

    fn declare(
        &mut self,
        heap: &mut Heap,
        subject: Subject,
        wrapped: Option<PredId>,
    ) -> Attempt<PredId> {
        let pred = PredId(self.predicates.len() as u32);
        let program = self.inputs.program();
        let (kept, extra): (Box<[u32]>, usize) = match subject {
            Subject::Constant(constant, count) => {
                let is_declared = program.constant(constant).role == Role::Declared;
                let keeps = |&at: &u32| !is_declared || self.inputs.keeps(constant, at as usize);
                ((0..count as u32).filter(keeps).collect(), 0)
            }
            Subject::Local(count) => ((0..count as u32).collect(), 1),
            Subject::Imported(_) => ([].into(), 1),
            Subject::Search => ([].into(), 0),
        };
        let takes_barrier = matches!(subject, Subject::Constant(id, _) if Builtin::from_id(id).is_some_and(is_transparent));
        let arity = kept.len() + extra + usize::from(takes_barrier);
        if arity > MOST_ARGUMENTS {
            return Err(heap.budget.stop(Limit::Arguments));
        }
        self.extras.add(size_of_val(&kept[..]))?;
        let entry = self
            .code
            .append_plain(&[Instr::Link(pred)], [], &mut heap.budget)?;
        self.predicates.push(Predicate {
            subject,
            arity,
            kept,
            takes_barrier,
            inner: wrapped.map_or(pred, |wrapped| self.predicate(wrapped).inner),
            wrapped,
            entry,
            last_call_site: None,
            may_be_assumed: false,
            formula_code: None,
        })?;
        Ok(pred)
    }

    /// Compiles a predicate that has not been called before, and returns its entry.
    #[cold]
    pub fn link(&mut self, heap: &mut Heap, pred: PredId) -> Attempt<Pc> {
        let inputs = Arc::clone(&self.inputs);
        let &Predicate {
            subject,
            inner,
            wrapped,
            ..
        } = self.predicate(pred);
        let entry = match subject {
            _ if wrapped == Some(inner) && self.is_tabled(subject) => self.tabler(heap, inner)?,
            _ if let Some(wrapped) = wrapped => self.watcher(heap, pred, wrapped)?,
            Subject::Constant(id, _) if id == Builtin::AllAnswers.id() => self.all_answers(heap)?,
            Subject::Constant(id, count)
                if inputs.program().constant(id).role != Role::Declared =>
            {
                let prelude = Prelude::defining(id, count);
                self.clause(heap, UnitView::of_prelude(&prelude), ClauseId(0), pred)?
            }
            Subject::Constant(id, _) => self.index(heap, pred, inputs.definition(id), true)?,
            Subject::Local(_) | Subject::Imported(_) => Pc::FAIL,
            Subject::Search => self.search(heap, pred)?,
        };
        self.set_entry(pred, entry);
        Ok(entry)
    }

    /// Makes calls of `pred` look among the assumed clauses from now on.
    #[inline(always)]
    pub fn allow_assumptions(&mut self, heap: &mut Heap, pred: PredId) -> Attempt {
        if self.predicate(pred).may_be_assumed {
            Ok(())
        } else {
            self.add_assumed_entry(heap, pred)
        }
    }

    #[cold]
    fn add_assumed_entry(&mut self, heap: &mut Heap, pred: PredId) -> Attempt {
        let mut program = self.predicate(pred).entry;
        if let Instr::Link(_) = self.code.at(program) {
            program = self.link(heap, pred)?;
        }
        let (count, mut after_fact) = (self.predicate(pred).arity, Pc::FAIL);
        if self.inputs.mode.huet {
            let mut asm = Assembler::new(0);
            asm.call(self.callee(heap, Subject::Search)?, &[], true);
            after_fact = self.add_chunk(heap, asm, Origin::Machinery)?;
        }
        let call = AssumedCall {
            pred,
            arity: count as u16,
            program,
            retry: self.code.end().next(),
            after_fact,
        };
        let entry = [Instr::TryAssumed(call), Instr::RetryAssumed(call)];
        let entry =
            self.code
                .append_plain(&entry, (0..count).map(Slot::argument), &mut heap.budget)?;
        self.set_entry(pred, entry);
        self.predicates[pred.0 as usize].may_be_assumed = true;
        Ok(())
    }

    /// The predicates that an imported module defines, each with the code of its clauses there.
    pub fn imported(&mut self, heap: &mut Heap, module: ImportId) -> Attempt<Arc<[(PredId, Pc)]>> {
        if let Some(known) = self.imported.get(&module) {
            return Ok(Arc::clone(known));
        }
        let inputs = Arc::clone(&self.inputs);
        let mut groups = std::collections::BTreeMap::<_, Vec<ClauseId>>::new();
        for &clause in &inputs.program().imports[module.0 as usize] {
            if let Some(head) = head_of(&inputs.program().unit, clause) {
                groups.entry(head).or_default().push(clause);
            }
        }
        let mut definitions = Vec::new();
        for ((constant, count), clauses) in groups {
            let callee = self.callee(heap, Subject::Constant(constant, count))?;
            let pred = self.predicate(callee).inner;
            definitions.push((pred, self.index(heap, pred, &clauses, false)?));
        }
        let definitions: Arc<[_]> = definitions.into();
        self.imported.insert(module, Arc::clone(&definitions))?;
        Ok(definitions)
    }
}
