//! From the typed core to instructions, static terms and indexes.
//!
//! Code is made for one query, a predicate at a time, when that is first called. So a large
//! program starts at once, and tracing or Huet's mode cost nothing unless they are asked for.

mod arithmetic;
mod assembler;
mod body;
mod building;
mod clause;
mod code;
mod erasure;
mod guards;
mod index;
mod instr;
mod keys;
mod machinery;
mod matching;
mod prelude;
mod source;
mod statics;
mod variables;

use std::sync::Arc;

use hashbrown::HashMap;

pub(crate) use code::{Code, Origin};
pub(crate) use instr::{
    AssumedCall, Binary, Call, Get, Guard, Instr, Operands, Pc, Port, PredId, Probe, Put, Quantity,
    Slot, Switch, SwitchTable, WIDTH, WithInt,
};
pub(crate) use source::{Mode, Source};

use crate::term::{Attempt, Cell, Heap, Limit, Place, Symbol};
use crate::typed::{Builtin, ClauseId, ConstId, ImportId, Role, TermId};
use prelude::{Prelude, is_transparent};
use source::{UnitId, View, head_of};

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

pub(crate) struct Predicate {
    pub subject: Subject,
    /// How many arguments a call passes.
    pub arity: usize,
    /// The positions of the arguments of an atom that a call passes.
    pub kept: Box<[u32]>,
    /// Whether a call from a term also passes its cut barrier.
    pub takes_barrier: bool,
    /// The predicate that has the clauses: another one, if this only traces or counts calls.
    pub inner: PredId,
    may_be_assumed: bool,
    /// The code for one of its clauses that is held as a term.
    formula_code: Option<Pc>,
}

pub(crate) struct Compiler {
    pub source: Arc<Source>,
    pub code: Code,
    /// Where a call of each predicate goes.
    entries: Vec<Pc>,
    predicates: Vec<Predicate>,
    by_subject: HashMap<Subject, PredId>,
    by_symbol: Vec<Option<PredId>>,
    /// The predicates that each imported module defines, with their code.
    imported: HashMap<ImportId, Arc<[(PredId, Pc)]>>,
    unexpanded: Vec<index::Branch>,
    statics: HashMap<(UnitId, TermId), Cell>,
}

/// What a full code area, or a clause too large for a frame, comes to.
fn fitted(code: Option<Pc>, heap: &mut Heap) -> Attempt<Pc> {
    code.ok_or_else(|| heap.budget.stop(Limit::Code))
}

impl Compiler {
    pub fn new(source: Source) -> Option<Compiler> {
        Some(Compiler {
            source: Arc::new(source),
            code: Code::new()?,
            entries: Vec::new(),
            predicates: Vec::new(),
            by_subject: HashMap::new(),
            by_symbol: Vec::new(),
            imported: HashMap::new(),
            unexpanded: Vec::new(),
            statics: HashMap::new(),
        })
    }

    #[inline(always)]
    pub fn predicate(&self, pred: PredId) -> &Predicate {
        &self.predicates[pred.0 as usize]
    }

    #[inline(always)]
    pub fn entry(&self, pred: PredId) -> Place<Instr> {
        self.code.place(self.entries[pred.0 as usize])
    }

    /// The predicate to call for an atom with this symbol.
    #[inline(always)]
    pub fn callee_of(&mut self, heap: &mut Heap, symbol: Symbol) -> Attempt<PredId> {
        match self.by_symbol.get(symbol.0 as usize) {
            Some(&Some(pred)) => Ok(pred),
            _ => self.callee_of_new(heap, symbol),
        }
    }

    #[cold]
    fn callee_of_new(&mut self, heap: &mut Heap, symbol: Symbol) -> Attempt<PredId> {
        let subject = Subject::Constant(
            heap.symbols.constant(symbol),
            heap.symbols.arity(symbol) as usize,
        );
        let pred = self.callee(heap, subject)?;
        self.by_symbol
            .resize(self.by_symbol.len().max(symbol.0 as usize + 1), None);
        self.by_symbol[symbol.0 as usize] = Some(pred);
        Ok(pred)
    }

    /// The predicate to call for `subject`.
    pub fn callee(&mut self, heap: &mut Heap, subject: Subject) -> Attempt<PredId> {
        if let Some(&known) = self.by_subject.get(&subject) {
            return Ok(known);
        }
        let mode = self.source.mode;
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
        if is_watched {
            pred = self.declare(heap, subject, Some(pred))?;
        }
        self.by_subject.insert(subject, pred);
        Ok(pred)
    }

    fn declare(
        &mut self,
        heap: &mut Heap,
        subject: Subject,
        inner: Option<PredId>,
    ) -> Attempt<PredId> {
        let pred = PredId(self.predicates.len() as u32);
        let program = self.source.program();
        let (kept, extra): (Box<[u32]>, usize) = match subject {
            Subject::Constant(constant, count) => {
                let is_declared = program.constant(constant).role == Role::Declared;
                let keeps = |&at: &u32| {
                    !is_declared || self.source.erasure.keeps(program, constant, at as usize)
                };
                ((0..count as u32).filter(keeps).collect(), 0)
            }
            Subject::Local(count) => ((0..count as u32).collect(), 1),
            Subject::Imported(_) => ([].into(), 1),
            Subject::Search => ([].into(), 0),
        };
        let takes_barrier = matches!(subject, Subject::Constant(id, _) if Builtin::from_id(id).is_some_and(is_transparent));
        let arity = kept.len() + extra + usize::from(takes_barrier);
        let link = self
            .code
            .append_plain(&[Instr::Link(pred)], 0)
            .filter(|_| arity < 1 << 14);
        self.entries.push(fitted(link, heap)?);
        self.predicates.push(Predicate {
            subject,
            arity,
            kept,
            takes_barrier,
            inner: inner.unwrap_or(pred),
            may_be_assumed: false,
            formula_code: None,
        });
        Ok(pred)
    }

    /// Compiles a predicate that has not been called before, and returns its entry.
    #[cold]
    pub fn link(&mut self, heap: &mut Heap, pred: PredId) -> Attempt<Pc> {
        let source = Arc::clone(&self.source);
        let entry = match self.predicate(pred).subject {
            _ if self.predicate(pred).inner != pred => self.watcher(heap, pred)?,
            Subject::Constant(id, _) if id == Builtin::AllAnswers.id() => self.all_answers(heap)?,
            Subject::Constant(id, count)
                if source.program().constant(id).role != Role::Declared =>
            {
                let prelude = Prelude::defining(id, count);
                self.clause(heap, View::of_prelude(&prelude), ClauseId(0), pred)?
            }
            Subject::Constant(id, _) => self.index(heap, pred, source.definition(id), true)?,
            Subject::Local(_) | Subject::Imported(_) => Pc::FAIL,
            Subject::Search => self.search(heap, pred)?,
        };
        self.entries[pred.0 as usize] = entry;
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
        let mut program = self.entries[pred.0 as usize];
        if let Instr::Link(_) = self.code.at(program) {
            program = self.link(heap, pred)?;
        }
        let count = self.predicate(pred).arity;
        let call = AssumedCall {
            pred,
            arity: count as u16,
            program,
            retry: self.code.end().next(),
        };
        let entry = [Instr::TryAssumed(call), Instr::RetryAssumed(call)];
        self.entries[pred.0 as usize] = fitted(self.code.append_plain(&entry, count), heap)?;
        self.predicates[pred.0 as usize].may_be_assumed = true;
        Ok(())
    }

    /// The predicates that an imported module defines, each with the code of its clauses there.
    pub fn imported(&mut self, heap: &mut Heap, module: ImportId) -> Attempt<Arc<[(PredId, Pc)]>> {
        if let Some(known) = self.imported.get(&module) {
            return Ok(Arc::clone(known));
        }
        let source = Arc::clone(&self.source);
        let mut groups = std::collections::BTreeMap::<_, Vec<ClauseId>>::new();
        for &clause in &source.program().imports[module.0 as usize] {
            if let Some(head) = head_of(&source.program().unit, clause) {
                groups.entry(head).or_default().push(clause);
            }
        }
        let mut definitions = Vec::new();
        for ((constant, count), clauses) in groups {
            let callee = self.callee(heap, Subject::Constant(constant, count))?;
            let pred = self.predicate(callee).inner;
            definitions.push((pred, self.index(heap, pred, &clauses, false)?));
        }
        Ok(Arc::clone(
            self.imported.entry(module).or_insert(definitions.into()),
        ))
    }
}
