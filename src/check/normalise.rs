//! β-normalisation of a typed tree, by a Krivine machine that goes on under binders.
//!
//! The result has no redex, no annotation and no application at the head of another. Constants and
//! variables are shared with the old tree, so what inference found out about them still holds.
//!
//! Textbook mode leaves redexes to run time, so a formula that has any gets a second form, in which
//! only those are contracted that hide a connective or the head of a clause.

use super::allowance;
use super::infer::Typed;
use super::store::Exhaustion;
use crate::stack::deeper;
use crate::syntax::{BinderId, Diagnostic, Expr, ExprId, Exprs, Span, too_deep};
use crate::typed::Builtin;

/// How many steps normalisation may take, beyond those that copying the term needs.
const MAX_STEPS: usize = 10_000_000;
/// How many steps it counts as to write one node.
const NODE_COST: usize = 10;

/// What a term is, which decides whether a redex there is contracted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    /// Every redex is contracted.
    Normal,
    Clause,
    Goal,
    /// An argument of an atom. No redex is contracted.
    Data,
}

pub(super) fn normalise(term: &mut Typed) -> Result<(), Diagnostic> {
    if term.tree.needs_normalising() {
        (term.root, _) = rewrite(term, term.root, Usage::Normal)?;
    }
    Ok(())
}

/// Normalises a clause or a goal. Returns its second form, if that keeps any redex.
pub(super) fn normalise_formula(
    term: &mut Typed,
    usage: Usage,
) -> Result<Option<ExprId>, Diagnostic> {
    if !term.tree.needs_normalising() {
        return Ok(None);
    }
    let written = term.root;
    normalise(term)?;
    // A second form that is too large must not make an error of a clause that has a normal form.
    let second = rewrite(term, written, usage).ok();
    Ok(second.and_then(|(root, keeps_redex)| keeps_redex.then_some(root)))
}

/// The new root, and whether a redex was kept.
fn rewrite(term: &mut Typed, root: ExprId, usage: Usage) -> Result<(ExprId, bool), Diagnostic> {
    let (tree, whole) = (&term.tree, term.tree.span(root));
    let mut normaliser = Normaliser {
        fuel: MAX_STEPS + 2 * NODE_COST * tree.len(),
        term,
        frames: vec![Frame {
            value: Value::Rigid(BinderId(0)),
            depth: 0,
            parent: EMPTY,
            jump: EMPTY,
        }],
        arguments: Vec::new(),
        keeps_redex: false,
    };
    let normal = normaliser.normal(Value::Delayed(root, EMPTY), usage);
    let root = normal.map_err(|exhaustion| match exhaustion {
        Exhaustion::TooDeep => too_deep(whole),
        Exhaustion::TooLarge => {
            let nodes = MAX_STEPS / NODE_COST;
            Diagnostic::error(whole, "the β-normal form of this term is too large")
                .note(format!("the limit is {MAX_STEPS} steps or {nodes} nodes"))
        }
    })?;
    Ok((root, normaliser.keeps_redex))
}

/// An index into `Normaliser::frames`.
#[derive(Clone, Copy)]
struct Environment(u32);

const EMPTY: Environment = Environment(0);

#[derive(Clone, Copy)]
enum Value {
    /// A binder of the result.
    Rigid(BinderId),
    Delayed(ExprId, Environment),
}

#[derive(Clone, Copy)]
struct Frame {
    value: Value,
    depth: u32,
    parent: Environment,
    /// A further ancestor, spaced as in a skew-binary list so that a look-up is logarithmic.
    jump: Environment,
}

struct Normaliser<'a, 'd> {
    term: &'a mut Typed<'d>,
    frames: Vec<Frame>,
    /// The first argument is on top.
    arguments: Vec<Value>,
    fuel: usize,
    keeps_redex: bool,
}

impl Normaliser<'_, '_> {
    fn spend(&mut self, steps: usize) -> Result<(), Exhaustion> {
        self.fuel = self.fuel.checked_sub(steps).ok_or(Exhaustion::TooLarge)?;
        let paid = self.term.store.allowance.pay(steps, allowance::STEP);
        paid.map_err(|_| Exhaustion::TooLarge)
    }

    fn frame(&self, environment: Environment) -> Frame {
        self.frames[environment.0 as usize]
    }

    fn extend(&mut self, parent: Environment, value: Value) -> Environment {
        let near = self.frame(parent);
        let far = self.frame(near.jump);
        let is_even = near.depth - far.depth == far.depth - self.frame(far.jump).depth;
        let jump = if is_even { far.jump } else { parent };
        self.frames.push(Frame {
            value,
            depth: near.depth + 1,
            parent,
            jump,
        });
        Environment(self.frames.len() as u32 - 1)
    }

    /// `expr` in `environment`. A bound variable is looked up at once, so that no chains form.
    fn delay(&self, expr: ExprId, environment: Environment) -> Value {
        let Expr::Bound(binder) = self.term.tree[expr] else {
            return Value::Delayed(expr, environment);
        };
        let depth = self.term.tree.binders[binder.0 as usize].depth + 1;
        let mut frame = self.frame(environment);
        while frame.depth > depth {
            let far = self.frame(frame.jump);
            frame = if far.depth >= depth {
                far
            } else {
                self.frame(frame.parent)
            };
        }
        frame.value
    }

    fn normal(&mut self, whole: Value, usage: Usage) -> Result<ExprId, Exhaustion> {
        let (mut value, mut has_contracted) = (whole, false);
        self.spend(NODE_COST)?;
        let base = self.arguments.len();
        let mut span = self.term.tree.span(match value {
            Value::Delayed(expr, _) => expr,
            Value::Rigid(_) => self.term.root,
        });
        let head = loop {
            self.spend(1)?;
            let (expr, environment) = match value {
                Value::Rigid(binder) => break self.term.tree.add(Expr::Bound(binder), span),
                Value::Delayed(expr, environment) => (expr, environment),
            };
            value = match self.term.tree[expr] {
                Expr::Annotated(inner, _) => self.delay(inner, environment),
                Expr::Apply(head, args) => {
                    span = self.term.tree.span(expr);
                    self.push_all(args, environment)?;
                    self.delay(head, environment)
                }
                Expr::Lambda(binder, body) if usage == Usage::Data => {
                    self.keeps_redex |= self.arguments.len() > base;
                    break self.abstraction(binder, (body, usage), environment, span)?;
                }
                Expr::Lambda(binder, body) => {
                    let Some(argument) = self.argument_above(base) else {
                        break self.abstraction(binder, (body, usage), environment, span)?;
                    };
                    has_contracted = true;
                    let environment = self.extend(environment, argument);
                    self.delay(body, environment)
                }
                Expr::List(elements, tail) => {
                    break self.list((elements, tail), usage, environment, span)?;
                }
                _ => break expr,
            };
        };
        let usages = self.usages_of_arguments(head, usage);
        let is_call = usages.is_none() && matches!(self.term.tree[head], Expr::Constant);
        if usage == Usage::Goal && has_contracted && is_call {
            self.arguments.truncate(base);
            return self.normal_nested(whole, Usage::Data);
        }
        let args = self.normal_arguments(base, usages.unwrap_or([Usage::Data; 2]))?;
        Ok(if args.is_empty() {
            head
        } else {
            self.term.tree.apply(head, &args, span)
        })
    }

    /// The usage of the first argument of `head`, and of the others. `None` if it is an atom's.
    fn usages_of_arguments(&self, head: ExprId, usage: Usage) -> Option<[Usage; 2]> {
        let opposite = match usage {
            Usage::Normal | Usage::Data => return Some([usage; 2]),
            Usage::Clause => Usage::Goal,
            Usage::Goal => Usage::Clause,
        };
        let Expr::Constant = self.term.tree[head] else {
            return None;
        };
        match Builtin::from_id(self.term.occurrences[head.0 as usize].symbol)? {
            Builtin::Implies => Some([opposite, usage]),
            Builtin::If => Some([usage, opposite]),
            Builtin::And
            | Builtin::Ampersand
            | Builtin::Or
            | Builtin::Pi
            | Builtin::Sigma
            | Builtin::Not
            | Builtin::Solve
            | Builtin::Cut => Some([usage; 2]),
            _ => None,
        }
    }

    fn push_all(&mut self, exprs: Exprs, environment: Environment) -> Result<(), Exhaustion> {
        let count = self.term.tree.list(exprs).len();
        for index in (0..count).rev() {
            self.arguments
                .push(self.delay(self.term.tree.list(exprs)[index], environment));
        }
        self.spend(count)
    }

    /// Pops the arguments above `base`, and normalises them.
    fn normal_arguments(
        &mut self,
        base: usize,
        usages: [Usage; 2],
    ) -> Result<Vec<ExprId>, Exhaustion> {
        let mut normal = Vec::with_capacity(self.arguments.len() - base);
        while let Some(argument) = self.argument_above(base) {
            normal.push(self.normal_nested(argument, usages[normal.len().min(1)])?);
        }
        Ok(normal)
    }

    fn argument_above(&mut self, base: usize) -> Option<Value> {
        (self.arguments.len() > base).then(|| self.arguments.pop())?
    }

    fn normal_nested(&mut self, value: Value, usage: Usage) -> Result<ExprId, Exhaustion> {
        deeper(|| self.normal(value, usage)).map_err(|_| Exhaustion::TooDeep)?
    }

    fn abstraction(
        &mut self,
        binder: BinderId,
        (body, usage): (ExprId, Usage),
        environment: Environment,
        span: Span,
    ) -> Result<ExprId, Exhaustion> {
        let Typed {
            tree, binder_types, ..
        } = self.term;
        let copy = tree.add_binder(tree.binders[binder.0 as usize]);
        binder_types.push(binder_types[binder.0 as usize]);
        let environment = self.extend(environment, Value::Rigid(copy));
        let body = self.normal_nested(self.delay(body, environment), usage)?;
        Ok(self.term.tree.add(Expr::Lambda(copy, body), span))
    }

    fn list(
        &mut self,
        (elements, tail): (Exprs, Option<ExprId>),
        usage: Usage,
        environment: Environment,
        span: Span,
    ) -> Result<ExprId, Exhaustion> {
        let base = self.arguments.len();
        self.arguments
            .extend(tail.map(|tail| self.delay(tail, environment)));
        self.push_all(elements, environment)?;
        let mut parts = self.normal_arguments(base, [usage; 2])?;
        let tail = tail.and_then(|_| parts.pop());
        let elements = self.term.tree.add_list(parts);
        Ok(self.term.tree.add(Expr::List(elements, tail), span))
    }
}
