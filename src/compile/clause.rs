//! Compiling one clause: a module's, an assumed one, or the query.

use std::sync::Arc;

use hashbrown::HashMap;

use super::assembler::Assembler;
use super::source::{UnitId, View};
use super::variables::Variables;
use super::{Compiler, Instr, Origin, Pc, PredId, Slot, Source, Subject, fitted};
use crate::stack::guarded;
use crate::term::{Attempt, Cell, Heap};
use crate::typed::{Clause, ClauseId, Node, TermId, VarId, Visibility};

/// A slot that holds a term, and whether it is free again once it has been read.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub slot: Slot,
    pub is_spare: bool,
}

impl Value {
    pub fn spare(slot: Slot) -> Value {
        Value {
            slot,
            is_spare: true,
        }
    }

    pub fn lasting(slot: Slot) -> Value {
        Value {
            slot,
            is_spare: false,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Variable {
    pub slot: Option<Slot>,
    pub occurrences: u32,
}

pub(super) struct ClauseCompiler<'a> {
    pub compiler: &'a mut Compiler,
    pub heap: &'a mut Heap,
    pub source: &'a Source,
    pub view: View<'a>,
    pub scan: Variables<'a>,
    pub clause: &'a Clause,
    /// The predicate that the profile charges.
    pub owner: Option<PredId>,
    pub asm: Assembler,
    pub variables: HashMap<VarId, Variable>,
    /// Matches against abstractions and applied variables, left until the first-order ones are done.
    pub postponed: Vec<(Value, TermId)>,
}

impl Compiler {
    /// Compiles a clause of `pred` that captures nothing.
    pub(super) fn clause(
        &mut self,
        heap: &mut Heap,
        view: View,
        id: ClauseId,
        pred: PredId,
    ) -> Attempt<Pc> {
        let source = Arc::clone(&self.source);
        let (arity, takes_barrier) = (
            self.predicate(pred).arity,
            self.predicate(pred).takes_barrier,
        );
        let mut this = ClauseCompiler::new(self, heap, &source, view, id, Some(pred), arity);
        this.charge();
        for (position, arg) in this
            .scan
            .arguments(this.clause.head)
            .into_iter()
            .enumerate()
        {
            this.get(Value::lasting(Slot::argument(position)), arg)?;
        }
        this.end_unification()?;
        this.body(if takes_barrier {
            Slot::argument(arity - 1)
        } else {
            Slot::FRAME
        })?;
        this.finish()
    }

    /// Compiles the query. Its free variables are made before the hidden constants' level begins.
    pub fn query(&mut self, heap: &mut Heap) -> Attempt<Pc> {
        let source = Arc::clone(&self.source);
        let view = source.view(UnitId::Query);
        let mut this = ClauseCompiler::new(self, heap, &source, view, source.query.main, None, 0);
        let named = source.query.names.iter().map(|&(_, var)| var);
        let slots = named
            .map(|var| this.lasting_variable(var))
            .collect::<Attempt<Vec<Slot>>>()?;
        this.make_variables(&this.clause.body)?;
        if source
            .program()
            .constants
            .iter()
            .any(|constant| constant.visibility != Visibility::Exported)
        {
            this.asm.define(|to| Instr::EnterPi { to });
        }
        this.goals(Slot::FRAME, false)?;
        this.asm.push(&slots);
        this.asm.emit(Instr::Answer);
        this.finish()
    }
}

impl<'a> ClauseCompiler<'a> {
    fn new(
        compiler: &'a mut Compiler,
        heap: &'a mut Heap,
        source: &'a Source,
        view: View<'a>,
        id: ClauseId,
        owner: Option<PredId>,
        inputs: usize,
    ) -> ClauseCompiler<'a> {
        let clause = &view.unit.clauses[id.0 as usize];
        let scan = Variables {
            source,
            view,
            types: view.unit.terms.list(clause.var_types),
        };
        let mut occurrences = Vec::new();
        scan.in_atom(clause.head, &mut occurrences);
        scan.in_goals(&clause.body, &mut occurrences, &mut Vec::new());
        let mut variables = HashMap::<VarId, Variable>::new();
        for var in occurrences {
            variables.entry(var).or_default().occurrences += 1;
        }
        let asm = Assembler::new(inputs);
        ClauseCompiler {
            compiler,
            heap,
            source,
            view,
            scan,
            clause,
            owner,
            asm,
            variables,
            postponed: Vec::new(),
        }
    }

    fn finish(self) -> Attempt<Pc> {
        let origin = match self.view.spine(self.clause.head) {
            _ if self.view.id.is_none() => Origin::Machinery,
            (Node::Const(constant), _) if self.owner.is_some() => Origin::Clause(constant),
            _ => Origin::Unnamed,
        };
        fitted(self.asm.finish(&mut self.compiler.code, origin), self.heap)
    }

    pub fn slot_of(&self, var: VarId) -> Option<Slot> {
        self.variables.get(&var).and_then(|variable| variable.slot)
    }

    pub fn name(&mut self, var: VarId, slot: Slot) {
        self.variables.entry(var).or_default().slot = Some(slot);
    }

    pub fn is_single(&self, var: VarId) -> bool {
        self.variables
            .get(&var)
            .is_none_or(|variable| variable.occurrences <= 1)
    }

    /// Notes that the next instruction reads `value`, for the last time.
    pub fn consume(&mut self, value: Value) -> Slot {
        if value.is_spare {
            self.asm.release(value.slot);
        }
        self.asm.read(value.slot)
    }

    pub fn consume_all(&mut self, values: &[Value]) -> Vec<Slot> {
        values.iter().map(|&value| self.consume(value)).collect()
    }

    pub fn charge(&mut self) {
        if let Some(owner) = self.charged() {
            self.asm.emit(Instr::Charge(owner));
        }
    }

    /// The predicate to charge, if this code is profiled.
    pub fn charged(&self) -> Option<PredId> {
        self.owner
            .filter(|_| self.source.mode.profile && self.view.id.is_some())
    }

    /// The predicate to call for an atom that is headed by a constant or a `pi` constant.
    pub fn callee(&mut self, atom: TermId) -> Attempt<PredId> {
        let subject = match self.view.spine(atom) {
            (Node::Const(constant), args) => Subject::Constant(constant, args.len()),
            (_, args) => Subject::Local(args.len()),
        };
        self.compiler.callee(self.heap, subject)
    }

    /// Assumes a clause that is written in this one. The head's arguments that have no variable
    /// of the assumed clause's own are built now, so that they can be indexed.
    pub fn assume(&mut self, id: ClauseId) -> Attempt {
        let clause = &self.view.unit.clauses[id.0 as usize];
        let callee = self.callee(clause.head)?;
        let pred = self.compiler.predicate(callee).inner;
        let args = self.scan.arguments(clause.head);
        let is_shared = |&arg: &TermId| {
            let mut found = Vec::new();
            self.scan.in_term(arg, &mut found);
            !found.iter().any(|var| clause.locals.contains(var))
        };
        let shared: Vec<bool> = args.iter().map(is_shared).collect();
        let is_plain_fact = clause.body.is_empty() && !shared.contains(&false);
        let (mut code, mut captured) = (Pc::FAIL, self.scan.free_in(Some(clause), &clause.body));
        if is_plain_fact {
            // All of a variable's occurrences in the fact were counted as one.
            for var in captured.drain(..) {
                self.lasting_variable(var)?;
            }
        } else {
            code = guarded(|| self.assumed_code(id, pred, &shared, &captured))?;
        }
        let mut cells = Vec::new();
        for &var in &captured {
            cells.push(Value::lasting(self.lasting_variable(var)?));
        }
        for (&arg, &is_shared) in args.iter().zip(&shared) {
            cells.push(if is_shared {
                self.put(arg)?
            } else {
                self.load(Cell::NOTHING)
            });
        }
        cells.rotate_left(captured.len());
        let slots = self.consume_all(&cells);
        let cells = self.asm.operands(&slots);
        self.asm.emit(Instr::Assume { pred, code, cells });
        Ok(())
    }

    /// Its frame holds the call's arguments, those of the head, and the captured variables.
    fn assumed_code(
        &mut self,
        id: ClauseId,
        pred: PredId,
        shared: &[bool],
        captured: &[VarId],
    ) -> Attempt<Pc> {
        let arity = shared.len();
        let inputs = 2 * arity + captured.len();
        let mut inner = ClauseCompiler::new(
            self.compiler,
            self.heap,
            self.source,
            self.view,
            id,
            Some(pred),
            inputs,
        );
        for (position, &var) in (2 * arity..).zip(captured) {
            inner.name(var, Slot::argument(position));
        }
        inner.charge();
        for (position, arg) in inner
            .scan
            .arguments(inner.clause.head)
            .into_iter()
            .enumerate()
        {
            let left = Slot::argument(position);
            if shared[position] {
                inner.asm.emit(Instr::GetValue {
                    left,
                    right: Slot::argument(arity + position),
                });
            } else {
                inner.get(Value::lasting(left), arg)?;
            }
        }
        inner.end_unification()?;
        inner.body(Slot::FRAME)?;
        inner.finish()
    }
}
