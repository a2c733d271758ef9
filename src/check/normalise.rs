//! β-normalisation of a typed tree, by a Krivine machine that goes on under binders.
//!
//! The result has no redex, no annotation and no application at the head of another. Constants and
//! variables are shared with the old tree, so what inference found out about them still holds.

use super::allowance;
use super::infer::Typed;
use super::store::Exhaustion;
use crate::stack::deeper;
use crate::syntax::{BinderId, Diagnostic, Expr, ExprId, Exprs, Span, too_deep};

/// How many steps normalisation may take, beyond those that copying the term needs.
const MAX_STEPS: usize = 10_000_000;
/// How many steps it counts as to write one node.
const NODE_COST: usize = 10;

pub(super) fn normalise(term: &mut Typed) -> Result<(), Diagnostic> {
    let tree = &term.tree;
    if !tree.needs_normalising() {
        return Ok(());
    }
    let (root, whole) = (term.root, tree.span(term.root));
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
    };
    let normal = normaliser.normal(Value::Delayed(root, EMPTY));
    term.root = normal.map_err(|exhaustion| match exhaustion {
        Exhaustion::TooDeep => too_deep(whole),
        Exhaustion::TooLarge => {
            let nodes = MAX_STEPS / NODE_COST;
            Diagnostic::error(whole, "the β-normal form of this term is too large")
                .note(format!("the limit is {MAX_STEPS} steps or {nodes} nodes"))
        }
    })?;
    Ok(())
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

    fn normal(&mut self, mut value: Value) -> Result<ExprId, Exhaustion> {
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
                Expr::Lambda(binder, body) => {
                    let Some(argument) = self.argument_above(base) else {
                        break self.abstraction(binder, body, environment, span)?;
                    };
                    let environment = self.extend(environment, argument);
                    self.delay(body, environment)
                }
                Expr::List(elements, tail) => {
                    break self.list(elements, tail, environment, span)?;
                }
                _ => break expr,
            };
        };
        let args = self.normal_arguments(base)?;
        Ok(if args.is_empty() {
            head
        } else {
            self.term.tree.apply(head, &args, span)
        })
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
    fn normal_arguments(&mut self, base: usize) -> Result<Vec<ExprId>, Exhaustion> {
        let mut normal = Vec::with_capacity(self.arguments.len() - base);
        while let Some(argument) = self.argument_above(base) {
            normal.push(self.normal_nested(argument)?);
        }
        Ok(normal)
    }

    fn argument_above(&mut self, base: usize) -> Option<Value> {
        (self.arguments.len() > base).then(|| self.arguments.pop())?
    }

    fn normal_nested(&mut self, value: Value) -> Result<ExprId, Exhaustion> {
        deeper(|| self.normal(value)).map_err(|_| Exhaustion::TooDeep)?
    }

    fn abstraction(
        &mut self,
        binder: BinderId,
        body: ExprId,
        environment: Environment,
        span: Span,
    ) -> Result<ExprId, Exhaustion> {
        let Typed {
            tree, binder_types, ..
        } = self.term;
        let copy = tree.add_binder(tree.binders[binder.0 as usize]);
        binder_types.push(binder_types[binder.0 as usize]);
        let environment = self.extend(environment, Value::Rigid(copy));
        let body = self.normal_nested(self.delay(body, environment))?;
        Ok(self.term.tree.add(Expr::Lambda(copy, body), span))
    }

    fn list(
        &mut self,
        elements: Exprs,
        tail: Option<ExprId>,
        environment: Environment,
        span: Span,
    ) -> Result<ExprId, Exhaustion> {
        let base = self.arguments.len();
        self.arguments
            .extend(tail.map(|tail| self.delay(tail, environment)));
        self.push_all(elements, environment)?;
        let mut parts = self.normal_arguments(base)?;
        let tail = tail.and_then(|_| parts.pop());
        let elements = self.term.tree.add_list(parts);
        Ok(self.term.tree.add(Expr::List(elements, tail), span))
    }
}
