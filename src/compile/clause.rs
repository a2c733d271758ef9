//! Compiling one clause: a module's, an assumed one, or the query.

use std::sync::Arc;

use hashbrown::HashMap;

use super::assembler::Assembler;
use super::inputs::{UnitId, UnitView};
use super::tracing::Draft;
use super::variables::Variables;
use super::{Compiler, Inputs, Instr, Operands, Origin, Pc, PredId, Slot, Subject};
use crate::term::{Attempt, Cell, Heap};
use crate::typed::{Clause, ClauseId, Node, TermId, VarId};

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
    pub inputs: &'a Inputs,
    pub view: UnitView<'a>,
    pub scan: Variables<'a>,
    pub clause: &'a Clause,
    /// The predicate that the profile charges.
    pub owner: Option<PredId>,
    pub asm: Assembler,
    pub variables: HashMap<VarId, Variable>,
    /// Matches against abstractions and applied variables, left until the first-order ones are done.
    pub postponed: Vec<(Value, TermId)>,
    pub draft: Draft,
}

impl Compiler {
    /// Compiles a clause of `pred` that captures nothing.
    pub(super) fn clause(
        &mut self,
        heap: &mut Heap,
        view: UnitView,
        id: ClauseId,
        pred: PredId,
    ) -> Attempt<Pc> {
        let inputs = Arc::clone(&self.inputs);
        let (arity, takes_barrier) = (
            self.predicate(pred).arity,
            self.predicate(pred).takes_barrier,
        );
        let mut this = ClauseCompiler::new(self, heap, &inputs, view, id, Some(pred), arity);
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
        this.note_match(None);
        this.body(if takes_barrier {
            Slot::argument(arity - 1)
        } else {
            Slot::FRAME
        })?;
        this.finish()
    }

    /// Compiles the query. Its parameters are the arguments of its frame, and its other free variables
    /// are made before the hidden constants' level begins.
    pub(super) fn query(&mut self, heap: &mut Heap) -> Attempt<Pc> {
        let inputs = Arc::clone(&self.inputs);
        let view = inputs.view(UnitId::Query);
        let main = inputs.form_of(view.unit, inputs.query.main);
        let parameters = inputs.query.parameters.as_ref();
        let given = parameters.map_or(&[][..], |parameters| &parameters.variables);
        let mut this = ClauseCompiler::new(self, heap, &inputs, view, main, None, given.len());
        for (position, &var) in given.iter().enumerate() {
            this.name(var, Slot::argument(position));
        }
        let named = inputs.query.names.iter().map(|&(_, var)| var);
        let slots = named
            .map(|var| this.lasting_variable(var))
            .collect::<Attempt<Vec<Slot>>>()?;
        this.make_variables(&this.clause.body)?;
        if inputs.hides_constants() {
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
        inputs: &'a Inputs,
        view: UnitView<'a>,
        id: ClauseId,
        owner: Option<PredId>,
        given: usize,
    ) -> ClauseCompiler<'a> {
        let clause = &view.unit.clauses[id.0 as usize];
        let scan = Variables {
            inputs,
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
        let asm = Assembler::new(given);
        ClauseCompiler {
            compiler,
            heap,
            inputs,
            view,
            scan,
            clause,
            owner,
            asm,
            variables,
            postponed: Vec::new(),
            draft: Draft::default(),
        }
    }

    fn finish(mut self) -> Attempt<Pc> {
        self.file_note()?;
        let origin = match self.view.spine(self.clause.head) {
            _ if self.view.id.is_none() => Origin::Machinery,
            (Node::Const(constant), _) if self.owner.is_some() => Origin::Clause(constant),
            _ => Origin::Unnamed,
        };
        self.compiler.add_chunk(self.heap, self.asm, origin)
    }

    pub fn slot_of(&self, var: VarId) -> Option<Slot> {
        self.variables.get(&var).and_then(|variable| variable.slot)
    }

    pub fn name(&mut self, var: VarId, slot: Slot) {
        self.variables.entry(var).or_default().slot = Some(slot);
        self.note_variable(var, slot);
    }

    /// Whether a variable needs no slot of its own. The stepper can ask for any variable.
    pub fn is_single(&self, var: VarId) -> bool {
        !self.is_noted()
            && self
                .variables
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
            .filter(|_| self.inputs.mode.profile && self.view.id.is_some())
    }

    /// The predicate to call for an atom that is headed by a constant or a `pi` constant.
    pub fn callee(&mut self, atom: TermId) -> Attempt<PredId> {
        let subject = match self.view.spine(atom) {
            (Node::Const(constant), args) => Subject::Constant(constant, args.len()),
            (_, args) => Subject::Local(args.len()),
        };
        self.compiler.callee(self.heap, subject)
    }

    /// Assumes a clause that is written in this one. The head's arguments are built now, so that they
    /// can be indexed. Its code is made when it is first assumed.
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
        // Watched code reports each use of an assumption. It keeps the whole head to show, unless the
        // variables in that would make tabled calls differ.
        let is_watched = self.inputs.mode.trace;
        let keeps_head = is_watched && self.inputs.program().tabled.is_empty();
        let is_plain_fact = !is_watched && clause.body.is_empty() && !shared.contains(&false);
        let captured = (!is_plain_fact).then(|| self.scan.free_in(Some(clause), &clause.body));
        let mut cells = Vec::new();
        for &var in captured.iter().flatten() {
            cells.push(Value::lasting(self.lasting_variable(var)?));
        }
        for (&arg, &is_shared) in args.iter().zip(&shared) {
            // In an argument that is only a key, the clause's own variables stay unbound for good.
            let is_key = matches!(self.view.spine(arg).0, Node::Const(_));
            cells.push(if is_shared || is_key || keeps_head {
                self.put(arg)?
            } else {
                self.load(Cell::NOTHING)
            });
        }
        cells.rotate_left(captured.as_ref().map_or(0, Vec::len));
        let slots = self.consume_all(&cells);
        let assumed = &mut self.compiler.unlinked_clauses;
        assumed.push(AssumedClause {
            unit: self.view.id.unwrap_or(UnitId::Program),
            id,
            pred,
            shared,
            captured,
            cells: self.asm.operands(&slots),
        })?;
        self.asm.emit(Instr::LinkAssume(assumed.len() as u32 - 1));
        Ok(())
    }
}

/// An assumption in a body, before it is first made.
pub(super) struct AssumedClause {
    unit: UnitId,
    id: ClauseId,
    pred: PredId,
    /// For each argument of the head, whether it has no variable of the assumed clause's own.
    shared: Vec<bool>,
    /// The outer variables that its code needs. A plain fact has no code.
    captured: Option<Vec<VarId>>,
    cells: Operands,
}

impl Compiler {
    /// Replaces the `LinkAssume` at `pc` by its `Assume`.
    pub fn link_assume(&mut self, heap: &mut Heap, pc: Pc, number: u32) -> Attempt {
        let clause = &mut self.unlinked_clauses[number as usize];
        let (shared, captured) = (std::mem::take(&mut clause.shared), clause.captured.take());
        let &mut AssumedClause {
            unit,
            id,
            pred,
            cells,
            ..
        } = clause;
        self.allow_assumptions(heap, pred)?;
        let mut code = Pc::FAIL;
        if let Some(captured) = captured {
            let (inputs, given) = (Arc::clone(&self.inputs), 2 * shared.len() + captured.len());
            let compiler = ClauseCompiler::new(
                self,
                heap,
                &inputs,
                inputs.view(unit),
                id,
                Some(pred),
                given,
            );
            let is_plain_fact = compiler.clause.body.is_empty() && !shared.contains(&false);
            code = compiler.assumed_code(&shared, &captured)?;
            if is_plain_fact {
                self.watched_facts.insert(code, ())?;
            }
        }
        self.code.patch(pc, Instr::Assume { pred, code, cells });
        Ok(())
    }
}

impl ClauseCompiler<'_> {
    /// Its frame holds the call's arguments, those of the head, and the captured variables.
    fn assumed_code(mut self, shared: &[bool], captured: &[VarId]) -> Attempt<Pc> {
        let arity = shared.len();
        for (position, &var) in (2 * arity..).zip(captured) {
            self.name(var, Slot::argument(position));
        }
        self.charge();
        for (position, arg) in self
            .scan
            .arguments(self.clause.head)
            .into_iter()
            .enumerate()
        {
            let given = Slot::argument(position);
            if shared[position] {
                let (left, right) = (
                    self.asm.read(given),
                    self.asm.read(Slot::argument(arity + position)),
                );
                self.asm.emit(Instr::GetValue { left, right });
            } else {
                self.get(Value::lasting(given), arg)?;
            }
        }
        self.end_unification()?;
        self.note_match(Some(arity..2 * arity));
        self.body(Slot::FRAME)?;
        self.finish()
    }
}
