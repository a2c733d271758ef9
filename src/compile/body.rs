//! Code for the goals of a body.

use super::assembler::{Label, WHOLE_FRAME};
use super::clause::{ClauseCompiler, Value};
use super::erasure::looks_at_types;
use super::instr::WIDTH;
use super::{Instr, Pc, Slot};
use crate::term::Attempt;
use crate::typed::{Assumption, Builtin, ConstId, Goal, ImportId, Node, Role, TermId, VarId};

/// A block that has been opened, and what its end must do.
enum Block {
    Pi,
    Assumed(u32),
    /// Assumptions whose number is known only at run time.
    Saved(Slot),
    Either {
        alternative: Label,
        exits: Vec<Label>,
        outer_barrier: Slot,
    },
    Not {
        watch: Option<Slot>,
        alternative: Label,
        outer_barrier: Slot,
    },
}

/// How the steps of a body nest.
struct Outline {
    /// For a step that opens a block or a side, the step that ends that.
    ends: Vec<usize>,
    /// For each step, whether nothing is left to do after it.
    is_last: Vec<bool>,
}

impl Outline {
    fn new(goals: &[Goal], ends_clause: bool) -> Outline {
        let (mut ends, mut closes_either) = (vec![0; goals.len()], vec![false; goals.len()]);
        let mut open = Vec::new();
        for (step, goal) in goals.iter().enumerate() {
            if let (Goal::Or | Goal::End, Some(&start)) = (goal, open.last()) {
                ends[start] = step;
                closes_either[step] = matches!(goals[start], Goal::Either | Goal::Or);
                open.pop();
            }
            if matches!(
                goal,
                Goal::Pi(_) | Goal::Assume(_) | Goal::Either | Goal::Or | Goal::Not
            ) {
                open.push(step);
            }
        }
        let mut is_last = vec![ends_clause; goals.len()];
        for next in (1..goals.len()).rev() {
            is_last[next - 1] = match goals[next] {
                Goal::Or => is_last[ends[next] - 1],
                _ => closes_either[next] && is_last[next],
            };
        }
        Outline { ends, is_last }
    }

    /// The `End` of the block that `step` opens.
    fn end_of_block(&self, goals: &[Goal], mut step: usize) -> usize {
        while goals[step] != Goal::End {
            step = self.ends[step];
        }
        step
    }
}

struct Body<'a> {
    goals: &'a [Goal],
    outline: Outline,
    blocks: Vec<Block>,
    /// The choice point that a cut goes back to.
    barrier: Slot,
    /// The variables of the steps before this one all exist.
    made_up_to: usize,
}

impl ClauseCompiler<'_> {
    /// The whole body, with the modules that it imports, and the return.
    pub fn body(&mut self, barrier: Slot) -> Attempt {
        let imports = self.clause.imports.clone();
        if imports.is_empty() {
            self.goals(barrier, !self.inputs.mode.trace)?;
        } else {
            self.make_variables(&self.clause.body)?;
            let saved = self.asm.define(|to| Instr::SaveContext { to });
            for module in imports.rev() {
                self.asm.emit(Instr::Import(ImportId(module)));
            }
            self.goals(barrier, false)?;
            self.restore(saved);
        }
        self.asm.emit(Instr::Proceed);
        Ok(())
    }

    pub fn goals(&mut self, barrier: Slot, ends_clause: bool) -> Attempt {
        let goals = &self.clause.body[..];
        let outline = Outline::new(goals, ends_clause);
        let mut body = Body {
            goals,
            outline,
            blocks: Vec::new(),
            barrier,
            made_up_to: 0,
        };
        let mut step = 0;
        while step < goals.len() {
            self.note_step(&goals[step..], body.barrier)?;
            step += self.step(&mut body, step)?;
            self.note_step_made(&goals[step - 1]);
        }
        Ok(())
    }

    /// Compiles the step, and returns how many steps that took care of.
    fn step(&mut self, body: &mut Body, step: usize) -> Attempt<usize> {
        if let [Goal::Not, Goal::Call(atom, _), Goal::End, ..] = body.goals[step..]
            && self.inequality(atom, body, step)?
        {
            return Ok(3);
        }
        match &body.goals[step] {
            &Goal::Call(atom, at) => {
                self.asm.start_goal(at);
                self.atom(atom, body.barrier, body.outline.is_last[step])?;
            }
            Goal::Cut => self.cut(body.barrier),
            &Goal::Sigma(var) => drop(self.lasting_variable(var)?),
            &Goal::Pi(var) => {
                self.prepare_block(body, step)?;
                self.enter_pi(var)?;
                body.blocks.push(Block::Pi);
            }
            Goal::Assume(assumptions) => body.blocks.push(self.assume_all(assumptions)?),
            Goal::Either => {
                self.prepare_block(body, step)?;
                let alternative = self.choice_point();
                body.blocks.push(Block::Either {
                    alternative,
                    exits: Vec::new(),
                    outer_barrier: body.barrier,
                });
                body.barrier = self.asm.define(|to| Instr::Mark { to });
            }
            Goal::Or => self.next_side(body, step),
            Goal::Not => {
                self.prepare_block(body, step)?;
                let mark = self.asm.define(|to| Instr::Mark { to });
                let outer_barrier = std::mem::replace(&mut body.barrier, mark);
                body.blocks.push(Block::Not {
                    watch: self.asm.watch_tables(self.inputs.program()),
                    alternative: self.choice_point(),
                    outer_barrier,
                });
            }
            Goal::End => self.end_block(body),
        }
        Ok(1)
    }

    /// Makes a block's variables before it starts: they belong to the level outside a `pi`, and
    /// must exist whichever side of a choice runs.
    fn prepare_block(&mut self, body: &mut Body, step: usize) -> Attempt {
        if step >= body.made_up_to {
            body.made_up_to = body.outline.end_of_block(body.goals, step);
            self.make_variables(&body.goals[step..body.made_up_to])?;
        }
        Ok(())
    }

    fn choice_point(&mut self) -> Label {
        if let Some(owner) = self.charged() {
            self.asm.emit(Instr::CountChoice(owner));
        }
        self.asm.try_next()
    }

    fn next_side(&mut self, body: &mut Body, step: usize) {
        let Some(Block::Either {
            alternative, exits, ..
        }) = body.blocks.last_mut()
        else {
            return;
        };
        exits.push(self.asm.emit(Instr::Jump(Pc(0))));
        self.asm.land(*alternative);
        match body.goals[body.outline.ends[step]] {
            Goal::Or => *alternative = self.asm.retry_next(),
            _ => self.asm.trust_next(),
        }
        self.charge();
        body.barrier = self.asm.define(|to| Instr::Mark { to });
    }

    fn end_block(&mut self, body: &mut Body) {
        match body.blocks.pop() {
            Some(Block::Pi) => self.leave(1, 0),
            Some(Block::Assumed(count)) => self.leave(0, count),
            Some(Block::Saved(saved)) => self.restore(saved),
            Some(Block::Either {
                exits,
                outer_barrier,
                ..
            }) => {
                exits.into_iter().for_each(|exit| self.asm.land(exit));
                body.barrier = outer_barrier;
            }
            Some(Block::Not {
                watch,
                alternative,
                outer_barrier,
            }) => {
                self.cut(std::mem::replace(&mut body.barrier, outer_barrier));
                self.asm.emit(Instr::Fail);
                self.asm.land(alternative);
                self.asm.trust_next();
                self.asm.check_tables(watch);
                self.charge();
            }
            None => {}
        }
    }

    fn cut(&mut self, barrier: Slot) {
        let mark = self.asm.read(barrier);
        self.asm.emit(if mark == Slot::FRAME {
            Instr::Cut
        } else {
            Instr::CutTo { mark }
        });
    }

    fn enter_pi(&mut self, var: VarId) -> Attempt {
        let slot = match self.put_type(var)? {
            Some(ty) => self.asm.define(|to| Instr::EnterTypedPi { to, ty }),
            None => self.asm.define(|to| Instr::EnterPi { to }),
        };
        self.name(var, slot);
        Ok(())
    }

    fn leave(&mut self, more_levels: u32, more_assumptions: u32) {
        if let Some(Instr::Leave {
            levels,
            assumptions,
        }) = self.asm.last_mut()
        {
            *levels += more_levels;
            *assumptions += more_assumptions;
        } else {
            self.asm.emit(Instr::Leave {
                levels: more_levels,
                assumptions: more_assumptions,
            });
        }
    }

    fn restore(&mut self, saved: Slot) {
        let saved = self.asm.read(saved);
        self.asm.emit(Instr::RestoreContext { saved });
    }

    fn assume_all(&mut self, assumptions: &[Assumption]) -> Attempt<Block> {
        let block = match assumptions
            .iter()
            .any(|assumption| matches!(assumption, Assumption::Formula(_)))
        {
            true => Block::Saved(self.asm.define(|to| Instr::SaveContext { to })),
            false => Block::Assumed(assumptions.len() as u32),
        };
        // The newest assumption is tried first.
        for assumption in assumptions.iter().rev() {
            match *assumption {
                Assumption::Clause(id) => self.assume(id)?,
                Assumption::Formula(formula) => {
                    let formula = self.put(formula)?;
                    let formula = self.consume(formula);
                    self.asm.emit(Instr::AssumeFormula { formula });
                }
            }
        }
        Ok(block)
    }

    /// Whether built-ins are expanded in place. A trace shows them as calls.
    fn expands_builtins(&self) -> bool {
        !self.inputs.mode.trace || self.view.id.is_none()
    }

    /// Compiles `not atom` without a choice point, if `atom` is an equation.
    fn inequality(&mut self, atom: TermId, body: &mut Body, step: usize) -> Attempt<bool> {
        let (Node::Const(constant), &[_, left, right]) = self.view.spine(atom) else {
            return Ok(false);
        };
        if constant != Builtin::Equal.id() || self.inputs.mode.huet || !self.expands_builtins() {
            return Ok(false);
        }
        self.prepare_block(body, step)?;
        let (left, right) = (self.put(left)?, self.put(right)?);
        let (left, right) = (self.consume(left), self.consume(right));
        self.asm.emit(Instr::Differ { left, right });
        Ok(true)
    }

    fn atom(&mut self, atom: TermId, barrier: Slot, is_last: bool) -> Attempt {
        let (Node::Const(constant), args) = self.view.spine(atom) else {
            return self.flexible(atom, barrier, is_last);
        };
        let role = self.inputs.program().constant(constant).role;
        if role != Role::Declared && constant != Builtin::AllAnswers.id() && self.expands_builtins()
        {
            return self.builtin(constant, args);
        }
        let pred = self.callee(atom)?;
        let args = self.scan.arguments(atom);
        self.head_normalise_if_wanted(&args);
        let values = self.put_all(&args)?;
        let slots = self.consume_all(&values);
        self.asm.call(pred, &slots, is_last);
        self.charge();
        Ok(())
    }

    /// Teyjus's machine, on which Qi measured, head-normalises each variable that a call passes.
    fn head_normalise_if_wanted(&mut self, args: &[TermId]) {
        for &arg in args.iter().filter(|_| self.inputs.mode.textbook) {
            if let Node::Var(var) = self.view.node(arg)
                && let Some(slot) = self.slot_of(var)
            {
                let slot = self.asm.read(slot);
                self.asm.emit(Instr::HeadNormalise { slot });
            }
        }
    }

    fn flexible(&mut self, atom: TermId, barrier: Slot, is_last: bool) -> Attempt {
        let mut parts = self.scan.arguments(atom);
        if parts.len() > WIDTH + 1 || self.inputs.mode.textbook {
            parts = vec![atom];
        }
        let values = self.put_all(&parts)?;
        let slots = self.consume_all(&values);
        self.asm.solve(slots[0], &slots[1..], barrier, is_last);
        self.charge();
        Ok(())
    }

    fn builtin(&mut self, constant: ConstId, args: &[TermId]) -> Attempt {
        let instr = match (Builtin::from_id(constant), args) {
            (Some(Builtin::Equal), &[_, left, right]) => return self.equate(left, right),
            (Some(Builtin::Is), &[_, target, expression]) => {
                return self.assign(target, expression);
            }
            (Some(test), &[left, right]) if test.is_comparison() => {
                return self.compare(test, left, right);
            }
            (Some(Builtin::Fail), _) => Instr::Fail,
            (Some(Builtin::Stop), _) => Instr::Stop,
            (Some(Builtin::Halt), _) => Instr::Halt,
            _ => return self.effect(constant, args),
        };
        self.asm.emit(instr);
        Ok(())
    }

    fn effect(&mut self, constant: ConstId, args: &[TermId]) -> Attempt {
        let (declared, mut values) = (self.inputs.program().constant(constant), Vec::new());
        for (position, &arg) in args.iter().enumerate() {
            values.push(
                match position >= declared.carried as usize || looks_at_types(declared.role) {
                    true => self.put(arg)?,
                    false => {
                        let any_type = self.heap.symbols.bare(Builtin::TypeO.id());
                        self.load(any_type)
                    }
                },
            );
        }
        if let Role::Host(_) = declared.role {
            self.call_host(constant, &values);
        } else {
            let slots = self.consume_all(&values);
            self.asm.push(&slots);
            self.asm.emit(Instr::Effect(constant));
        }
        self.end_unification()
    }

    /// Each further answer pushes the arguments again, so their slots are not freed for reuse.
    fn call_host(&mut self, predicate: ConstId, values: &[Value]) {
        let first_call = self.asm.emit(Instr::Jump(Pc(0)));
        let alternative = self.asm.here();
        self.asm.emit(Instr::ResumeHost);
        self.charge();
        self.asm.land(first_call);
        self.asm
            .push(&Vec::from_iter(values.iter().map(|value| value.slot)));
        self.asm.emit(Instr::CallHost {
            predicate,
            back: self.asm.here() - alternative,
            keep: WHOLE_FRAME,
        });
    }
}
