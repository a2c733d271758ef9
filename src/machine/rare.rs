//! The instructions that run outside the loop, because they need the compiler or the world, or are
//! too seldom used to deserve a place in it.

use super::error::{Cause, Stop};
use super::frames::Point;
use super::watch::Scene;
use super::world::World;
use super::{Machine, Next, Solution, formulas};
use crate::compile::{Instr, Pc, Subject};
use crate::ledger::Stack;
use crate::term::{Attempt, Cell};
use crate::typed::ImportId;

impl Machine {
    /// Runs the instruction before `next`.
    pub(super) fn rare_step(&mut self, world: &mut World, next: Point) -> Result<Next, Stop> {
        let current = next.at(Pc(next.pc.0 - 1));
        let (solver, compiler, frames) =
            (&mut self.solver, &mut self.compiler, self.frames.window());
        let (frame, unifier) = (frames.frame(next.frame), &mut solver.unifier);
        match *compiler.code().at(current.pc) {
            Instr::Link(pred) => {
                return Ok(Next::Run(next.at(compiler.link(unifier.heap_mut(), pred)?)));
            }
            Instr::LinkAssume(clause) => {
                compiler.link_assume(unifier.heap_mut(), current.pc, clause)?;
                return Ok(Next::Run(current));
            }
            Instr::Expand(branch) => {
                compiler.expand(unifier.heap_mut(), current.pc, branch)?;
                return Ok(Next::Run(current));
            }
            Instr::Solve(_) => {
                let head = solver.undeclared.and_then(|goal| goal.head);
                compiler.callee_of(
                    unifier.heap_mut(),
                    head.ok_or_else(|| formulas::unbound_head("a goal"))?,
                )?;
                return Ok(Next::Run(current));
            }

            Instr::NewTypedVar { to, ty } => {
                frame.set(to, unifier.new_clause_variable(frame.get(ty))?)
            }
            Instr::EnterTypedPi { to, ty } => {
                let level = unifier.enter_level()?;
                frame.set(
                    to,
                    unifier
                        .heap_mut()
                        .new_typed_constant(level, frame.get(ty))?,
                );
            }
            Instr::Sift(sieve) => return Ok(Next::Run(self.sift(sieve, next, None)?)),
            Instr::RetrySift(sieve) => {
                let from = solver.choices.pop(unifier);
                return Ok(Next::Run(self.sift(sieve, current, Some(from))?));
            }
            Instr::Search => return Ok(Next::Run(self.search(next, 0)?)),
            Instr::RetrySearch => {
                let candidate = solver.choices.pop(unifier);
                return Ok(Next::Run(self.search(current, candidate)?));
            }

            Instr::AssumeFormula { formula } => {
                formulas::assume(solver, compiler, frame.get(formula))?
            }
            Instr::OpenFormula { formula, to } => frame.set(
                to,
                formulas::open(solver, compiler, frame, frame.get(formula))?,
            ),
            Instr::Import(module) => self.import(module)?,

            Instr::Effect(predicate) => self.effect(world, predicate, None)?,
            Instr::CallHost {
                predicate,
                back,
                keep,
            } => {
                let alternative = current.at(Pc(current.pc.0 - back));
                self.effect(world, predicate, Some((alternative, keep)))?;
            }
            Instr::ResumeHost => self.resume_host(next)?,
            Instr::StartBag => self.bags.start()?,
            Instr::AddToBag { ty, item } => {
                solver.settle()?;
                self.bags.add(
                    &mut solver.unifier,
                    &mut self.camera.copier,
                    frame.get(ty),
                    frame.get(item),
                )?;
            }
            Instr::CloseBag { ty, to } => frame.set(to, self.bags.close(unifier, frame.get(ty))?),
            Instr::Table(step) => return self.table_step(world, step, next).map(Next::Run),
            Instr::Answer => {
                let solution = self.solution()?;
                self.with_watch(|watch, scene| watch.conclude(scene, Some(next)))?;
                return Ok(Next::Answer(solution));
            }
            Instr::Finish => {
                self.with_watch(|watch, scene| watch.conclude(scene, None))?;
                return Ok(Next::Finished);
            }
            Instr::Stop => return Ok(solver.settle().map(|()| Next::Finished)?),
            Instr::Halt => return Err(solver.settle().map(|()| Cause::Halted)?.into()),

            Instr::Trace(event) => {
                let scene = &mut Scene {
                    solver,
                    compiler,
                    frames,
                };
                return self
                    .watch
                    .observe(scene, (&mut self.camera, world), event, next);
            }
            Instr::CountCall(pred) => self.profile.row(pred)?.calls += 1,
            Instr::CountChoice(pred) => self.profile.row(pred)?.choice_points += 1,
            Instr::Charge(pred) => self.profile.hand_to(unifier.heap(), pred)?,
            _ => unreachable!("the loop runs the common instructions"),
        }
        Ok(Next::Run(next))
    }

    /// Tries one candidate for the next flexible-rigid pair, leaving a choice point for the rest.
    /// `retry` is the instruction that does so; the one after it searches on.
    fn search(&mut self, retry: Point, candidate: u32) -> Attempt<Point> {
        let (solver, program) = (&mut self.solver, self.compiler.inputs().program());
        let Some(problem) = solver.unifier.next_problem(program)? else {
            return Ok(self.frames.window().frame(retry.frame).continuation());
        };
        if candidate + 1 < problem.candidates() {
            solver.choices.push(
                &mut solver.unifier,
                &solver.assumptions,
                retry,
                1,
                candidate + 1,
            )?;
        }
        solver.unifier.try_candidate(program, &problem, candidate)?;
        Ok(retry.at(retry.pc.next()))
    }

    /// Puts a module in force, unless it is.
    fn import(&mut self, module: ImportId) -> Attempt {
        let (solver, compiler) = (&mut self.solver, &mut self.compiler);
        let marker = compiler.callee(solver.unifier.heap_mut(), Subject::Imported(module))?;
        if solver.assumptions.count(marker) > 0 {
            return Ok(());
        }
        solver.settle()?;
        let floor = solver.choices.assumption_floor();
        solver
            .assumptions
            .start_import(&mut solver.unifier, floor, module, marker)?;
        for &(pred, code) in compiler.imported(solver.unifier.heap_mut(), module)?.iter() {
            compiler.allow_assumptions(solver.unifier.heap_mut(), pred)?;
            let arity = compiler.predicate(pred).arity;
            solver.pushed.pad_to(arity, || Cell::NOTHING)?;
            solver.assume_pushed((pred, arity, code))?;
        }
        Ok(())
    }

    /// The answer whose values are the pushed cells.
    fn solution(&mut self) -> Attempt<Solution> {
        self.solver.settle()?;
        let unifier = &mut self.solver.unifier;
        let flexible_rigid = unifier.flexible_rigid_pair()?.is_some();
        let mut roots =
            Stack::collect(unifier.heap().ledger(), self.solver.pushed.iter().copied())?;
        roots.extend(
            unifier
                .delayed()?
                .iter()
                .flat_map(|&(flexible, other)| [flexible, other]),
        )?;
        self.camera.take(unifier.reducer(), &roots, None, true)?;
        if self.camera.copier.spell_out(unifier.reducer())? {
            self.camera.take(unifier.reducer(), &roots, None, false)?;
        }
        unifier.heap_mut().budget.spend(0)?;
        self.solver.pushed.clear();
        Ok(Solution {
            snapshot: self.camera.hand_over(),
            flexible_rigid,
        })
    }
}
