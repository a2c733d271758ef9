//! Predicates written in Rust.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::value::sealed;
use super::{Term, Value};
use crate::check::{Checked, HostCall, Rejection};
use crate::ledger::{Charge, Ledger};
use crate::machine::Cause;
use crate::machine::print::{Names, Printer};
use crate::machine::world::{Effect, Host};
use crate::typed::{
    Builtin, ConstId, Constant, Node, Provenance, Snapshot, TermBuf, TermId, Terms,
};

type Outcome = Result<bool, Box<dyn std::error::Error + Send + Sync>>;

/// One call of a predicate given to [`Engine::define`](crate::Engine::define). Its arguments are
/// numbered from 0.
pub struct Call<'a> {
    printer: Printer<'a>,
    provenance: Provenance,
    predicate: &'a Constant,
    arguments: &'a [TermId],
    given: Given,
    misuse: Option<String>,
    /// Those that may have more answers, innermost last.
    series: Vec<Series>,
}

/// The results of one answer.
#[derive(Clone, Default)]
struct Given {
    made: Terms,
    /// Each is to be unified with the carried type or argument that has that index.
    results: Vec<(usize, TermId)>,
    /// Those that have yet to be checked, by the index of their argument.
    terms: Vec<(usize, TermBuf)>,
}

/// What is left of an [`answer_each`](Call::answer_each).
struct Series {
    /// What was given before it, which holds for all its answers.
    common: Given,
    next: NextAnswer,
}

/// Answers for the next item, and says whether there may be another.
type NextAnswer = Box<dyn FnMut(&mut Call) -> (Outcome, bool) + Send>;

impl<'a> Call<'a> {
    /// An argument, as it was when the call began.
    ///
    /// # Panics
    ///
    /// If the predicate's type has no such argument.
    pub fn argument(&self, index: usize) -> Term<'a> {
        Term::new(self.printer, self.provenance, self.arguments[index])
    }

    /// Unifies an argument with a value once the predicate has returned `Ok(true)`; the call fails
    /// if they do not unify. A value that the argument's declared type rules out is a run-time
    /// error.
    pub fn unify<V: Value>(&mut self, index: usize, value: V) {
        if self.unify_types(index, V::LISTS, V::ELEMENT.0).is_none() {
            let message = format!("its type has no argument at index {index} for such a value");
            self.misuse.get_or_insert(message);
        }
        let root = self.predicate.carried as usize + index;
        let built = value.build(&mut sealed::Arena(&mut self.given.made));
        self.given.results.push((root, built.0));
    }

    /// As [`unify`](Call::unify), for any term: a [`TermBuf`], or a [`Term`] from the arguments. One
    /// that does not have the argument's type in this call is a run-time error.
    ///
    /// The type given to `define` knows only the built-in kinds, so write a type variable for one of
    /// a module's.
    pub fn unify_term(&mut self, index: usize, term: impl Into<TermBuf>) {
        self.given.terms.push((index, term.into()));
    }

    /// Gives an answer for each item for which `answer` returns `Ok(true)`. Return what this returns.
    ///
    /// An item is taken only when backtracking asks for it, so the items may be endless. What was
    /// unified before this holds for every answer.
    ///
    /// ```
    /// let mut engine = lamprey::Engine::new();
    /// engine.define("from", "int -> int -> o", |call| {
    ///     let start = call.argument(0).as_int().ok_or("the start must be known")?;
    ///     call.answer_each(start.., |call, number| {
    ///         call.unify(1, number);
    ///         Ok(true)
    ///     })
    /// });
    /// let answer = engine.query("from 1 N, N * N > 50.")?.next().unwrap()?;
    /// assert_eq!(answer.to_string(), "N = 8");
    /// # Ok::<(), lamprey::Error>(())
    /// ```
    pub fn answer_each<I, F>(&mut self, items: I, mut answer: F) -> Outcome
    where
        I: IntoIterator<IntoIter: Send + 'static>,
        F: FnMut(&mut Call, I::Item) -> Outcome + Send + 'static,
    {
        let mut items = items.into_iter();
        let next = move |call: &mut Call| match items.next() {
            Some(item) => (answer(call, item), items.size_hint().1 != Some(0)),
            None => (Ok(false), false),
        };
        self.advance(Series {
            common: self.given.clone(),
            next: Box::new(next),
        })
    }

    fn advance(&mut self, mut series: Series) -> Outcome {
        // The answer may start series of its own, which must be used up first.
        let place = self.series.len();
        let (outcome, may_have_more) = (series.next)(self);
        if may_have_more {
            self.series.insert(place, series);
        }
        outcome
    }

    /// The effect of an answer that holds.
    fn unifications(&mut self, source: HostCall) -> Result<Effect, Cause> {
        let Given {
            mut made,
            mut results,
            terms,
        } = std::mem::take(&mut self.given);
        if !terms.is_empty() {
            let has_copies = terms.iter().any(|(_, term)| term.has_copies());
            let needed = if has_copies { self.arguments.len() } else { 0 };
            let arguments = Vec::from_iter((0..needed).map(|index| self.argument(index).into()));
            let checked = source.check_results(&arguments, &terms, &mut made);
            results.extend(checked.map_err(|rejection| match rejection {
                Rejection::Faulty(why) if !source.ledger.has_refused() => Cause::Message(why),
                _ => Cause::Memory,
            })?);
        }
        Ok(Effect::Unify {
            terms: made,
            results,
        })
    }

    /// Matches an argument's declared type with `element` inside that many `list`s.
    fn unify_types(&mut self, index: usize, mut lists: usize, element: Builtin) -> Option<()> {
        let types = &self.printer.program.unit.terms;
        let sides = |ty| match types.spine(ty) {
            (Node::Const(id), &[from, to]) if id == Builtin::TypeArrow.id() => Some((from, to)),
            _ => None,
        };
        let rest = (0..index).try_fold(self.predicate.ty?, |ty, _| Some(sides(ty)?.1))?;
        let (mut declared, _) = sides(rest)?;
        loop {
            match types.spine(declared) {
                (Node::Const(id), &[inner]) if id == Builtin::TypeList.id() && lists > 0 => {
                    (declared, lists) = (inner, lists - 1);
                }
                (Node::Var(var), _) => {
                    let Given { made, results, .. } = &mut self.given;
                    let list = made.add(Node::Const(Builtin::TypeList.id()));
                    let element = made.add(Node::Const(element.id()));
                    let ty = (0..lists).fold(element, |ty, _| made.apply(list, &[ty]));
                    results.push((var.0 as usize, ty));
                    return Some(());
                }
                (head, _) => {
                    return (lists == 0 && head == Node::Const(element.id())).then_some(());
                }
            }
        }
    }
}

impl fmt::Debug for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut call = f.debug_tuple(&self.predicate.name);
        for index in 0..self.arguments.len() {
            call.field(&self.argument(index));
        }
        call.finish()
    }
}

/// Gives a user's function the form in which the world calls it. Engines take turns at it.
pub(super) fn wrap(body: impl FnMut(&mut Call) -> Outcome + Send + 'static) -> Host {
    let body = Mutex::new(body);
    Arc::new(move |source: HostCall| {
        let locked = |call: &mut Call| body.lock().unwrap_or_else(PoisonError::into_inner)(call);
        let (effect, series) = run(source, Vec::new(), locked)?;
        if series.is_empty() {
            return Ok(effect);
        }
        let (snapshot, mut charge) = (source.snapshot, Charge::new(source.ledger));
        let held = |series: &Series| {
            size_of::<Series>() + size_of_val(&*series.next) + series.common.made.size()
        };
        charge.set(size_of::<Unfinished>() + snapshot.terms.size())?;
        charge.add(size_of_val(&snapshot.serials[..]) + series.iter().map(held).sum::<usize>())?;
        let unfinished = Unfinished {
            predicate: source.predicate,
            snapshot: snapshot.clone(),
            provenance: source.provenance,
            series,
            _charge: charge,
        };
        Ok(unfinished.after(effect))
    })
}

/// Runs `body` on a call, and gives the series that are then left.
fn run(
    source: HostCall,
    series: Vec<Series>,
    body: impl FnOnce(&mut Call) -> Outcome,
) -> Result<(Effect, Vec<Series>), Cause> {
    let (program, snapshot) = (&source.checked.program, source.snapshot);
    let predicate = program.constant(source.predicate);
    let mut call = Call {
        printer: Printer {
            program,
            terms: &snapshot.terms,
            names: &Names::for_writing(snapshot),
        },
        provenance: source.provenance,
        predicate,
        arguments: &snapshot.roots[predicate.carried as usize..],
        given: Given::default(),
        misuse: None,
        series,
    };
    let holds = body(&mut call).map_err(|error| Cause::Message(error.to_string()))?;
    let effect = match call.misuse.take() {
        Some(message) => return Err(Cause::Message(message)),
        None if holds => call.unifications(source)?,
        None => Effect::Fail,
    };
    Ok((effect, call.series))
}

/// A call that may have more answers. It keeps its arguments, to which copied terms refer.
struct Unfinished {
    predicate: ConstId,
    snapshot: Snapshot,
    provenance: Provenance,
    series: Vec<Series>,
    _charge: Charge,
}

impl Unfinished {
    /// `effect`, and then the rest of this call.
    fn after(self, effect: Effect) -> Effect {
        if self.series.is_empty() {
            return effect;
        }
        Effect::Choice {
            now: effect.into(),
            later: Box::new(|checked, ledger| self.resume(checked, ledger)),
        }
    }

    fn resume(mut self, checked: &Checked, ledger: &Ledger) -> Result<Effect, Cause> {
        let source = HostCall {
            checked,
            predicate: self.predicate,
            snapshot: &self.snapshot,
            provenance: self.provenance,
            ledger,
        };
        let innermost = self.series.pop().expect("an unfinished call has a series");
        let effect;
        (effect, self.series) = run(source, self.series, |call| {
            call.given = innermost.common.clone();
            call.advance(innermost)
        })?;
        Ok(self.after(effect))
    }
}
