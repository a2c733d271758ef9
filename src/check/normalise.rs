//! β-normalisation of a typed tree, by a Krivine machine that goes on under binders.
//!
//! The result has no redex, no annotation and no application at the head of another. Constants and
//! variables are shared with the old tree, so what inference found out about them still holds.

use super::infer::Typed;
use crate::stack::guarded;
use crate::syntax::{BinderId, Diagnostic, Expr, ExprId, Exprs, Span};

/// How many steps normalisation may take, beyond those that copying the term needs.
const MAX_STEPS: usize = 10_000_000;
/// How many steps it counts as to write one node.
const NODE_COST: usize = 10;

pub(super) fn normalise(term: &mut Typed) -> Result<(), Diagnostic> {
    let tree = &term.tree;
    let is_normal = |id| match tree[id] {
        Expr::Apply(head, _) => !matches!(tree[head], Expr::Apply(..) | Expr::Lambda(..)),
        expr => !matches!(expr, Expr::Annotated(..)),
    };
    if tree.ids().all(is_normal) {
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
    term.root = normaliser
        .normal(Value::Delayed(root, EMPTY))
        .ok_or_else(|| {
            let error = Diagnostic::error(whole, "the β-normal form of this term is too large");
            error.note(format!(
                "the limit is {MAX_STEPS} steps or {} nodes",
                MAX_STEPS / NODE_COST
            ))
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

struct Normaliser<'a> {
    term: &'a mut Typed,
    frames: Vec<Frame>,
    /// The first argument is on top.
    arguments: Vec<Value>,
    fuel: usize,
}

impl Normaliser<'_> {
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.fuel.checked_sub(steps).map(|left| self.fuel = left)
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

    fn normal(&mut self, mut value: Value) -> Option<ExprId> {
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
                Expr::Lambda(_, body) if self.arguments.len() > base => {
                    let argument = self.arguments.pop()?;
                    let environment = self.extend(environment, argument);
                    self.delay(body, environment)
                }
                Expr::Lambda(binder, body) => {
                    break self.abstraction(binder, body, environment, span)?;
                }
                Expr::List(elements, tail) => {
                    break self.list(elements, tail, environment, span)?;
                }
                _ => break expr,
            };
        };
        let args = self.normal_arguments(base)?;
        Some(if args.is_empty() {
            head
        } else {
            self.term.tree.apply(head, &args, span)
        })
    }

    fn push_all(&mut self, exprs: Exprs, environment: Environment) -> Option<()> {
        let count = self.term.tree.list(exprs).len();
        for index in (0..count).rev() {
            self.arguments
                .push(self.delay(self.term.tree.list(exprs)[index], environment));
        }
        self.spend(count)
    }

    /// Pops the arguments above `base`, and normalises them.
    fn normal_arguments(&mut self, base: usize) -> Option<Vec<ExprId>> {
        let mut normal = Vec::with_capacity(self.arguments.len() - base);
        while self.arguments.len() > base {
            let argument = self.arguments.pop()?;
            normal.push(guarded(|| self.normal(argument))?);
        }
        Some(normal)
    }

    fn abstraction(
        &mut self,
        binder: BinderId,
        body: ExprId,
        environment: Environment,
        span: Span,
    ) -> Option<ExprId> {
        let Typed {
            tree, binder_types, ..
        } = self.term;
        let copy = tree.add_binder(tree.binders[binder.0 as usize]);
        binder_types.push(binder_types[binder.0 as usize]);
        let environment = self.extend(environment, Value::Rigid(copy));
        let body = guarded(|| self.normal(self.delay(body, environment)))?;
        Some(self.term.tree.add(Expr::Lambda(copy, body), span))
    }

    fn list(
        &mut self,
        elements: Exprs,
        tail: Option<ExprId>,
        environment: Environment,
        span: Span,
    ) -> Option<ExprId> {
        let base = self.arguments.len();
        self.arguments
            .extend(tail.map(|tail| self.delay(tail, environment)));
        self.push_all(elements, environment)?;
        let mut parts = self.normal_arguments(base)?;
        let tail = tail.and_then(|_| parts.pop());
        let elements = self.term.tree.add_list(&parts);
        Some(self.term.tree.add(Expr::List(elements, tail), span))
    }
}
