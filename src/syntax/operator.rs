//! Operator precedence: a run of operands and operators becomes one tree.

use std::cmp::Ordering;

use super::{Diagnostic, ExprId, Source, Span, Tree, quoted};
use crate::typed::{Fixity, Form};

/// The most operators, one inside the other, that a term may hold.
const MAX_HEIGHT: u32 = 1_000_000;

/// A finished term. Its span takes in its parentheses.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub expr: ExprId,
    pub span: Span,
    pub height: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Operator {
    pub expr: ExprId,
    pub span: Span,
    pub fixity: Fixity,
}

/// What waits for the operand on its right to be complete.
#[derive(Clone, Copy)]
enum Pending {
    Infix(Operator),
    Prefix(Operator),
    /// Juxtaposition of the operands from this index on. It binds tighter than any operator.
    Apply(usize),
}

/// What a run has just read.
#[derive(Clone, Copy)]
enum Last {
    Nothing,
    Operand,
    /// An infix or prefix operator.
    Operator(Operator),
    Postfix(Operator),
}

/// The state of one run. Its stacks are the tops of those in [`Resolver`].
pub(super) struct Run {
    floor: usize,
    last: Last,
}

pub(super) struct Resolver<'a> {
    pub tree: Tree,
    source: &'a Source,
    operands: Vec<Operand>,
    pending: Vec<Pending>,
    arguments: Vec<ExprId>,
}

impl<'a> Resolver<'a> {
    pub fn new(source: &'a Source, tree: Tree) -> Resolver<'a> {
        Resolver {
            tree,
            source,
            operands: Vec::with_capacity(16),
            pending: Vec::with_capacity(8),
            arguments: Vec::with_capacity(8),
        }
    }

    pub fn start(&self) -> Run {
        Run {
            floor: self.pending.len(),
            last: Last::Nothing,
        }
    }

    pub fn operand(&mut self, run: &mut Run, operand: Operand) -> Result<(), Diagnostic> {
        self.juxtapose(run, operand.span)?;
        self.operands.push(operand);
        run.last = Last::Operand;
        Ok(())
    }

    pub fn operator(&mut self, run: &mut Run, operator: Operator) -> Result<(), Diagnostic> {
        match operator.fixity.form {
            Form::Prefix | Form::PrefixRight => {
                self.admit_prefix(run, operator)?;
                self.pending.push(Pending::Prefix(operator));
                run.last = Last::Operator(operator);
            }
            Form::Infix | Form::InfixLeft | Form::InfixRight => {
                self.complete_left_operand(run, operator)?;
                self.pending.push(Pending::Infix(operator));
                run.last = Last::Operator(operator);
            }
            Form::Postfix | Form::PostfixLeft => {
                self.complete_left_operand(run, operator)?;
                self.apply(operator.expr, operator.span, self.operands.len() - 1)?;
                run.last = Last::Postfix(operator);
            }
        }
        Ok(())
    }

    /// The term that the run stands for, or none if the run is empty.
    pub fn finish(&mut self, run: Run) -> Result<Option<Operand>, Diagnostic> {
        match run.last {
            Last::Nothing => return Ok(None),
            Last::Operator(operator) => return Err(self.missing_operand(operator, "right")),
            Last::Operand | Last::Postfix(_) => {}
        }
        while self.pending.len() > run.floor {
            self.reduce()?;
        }
        Ok(self.operands.pop())
    }

    fn top(&self, run: &Run) -> Option<Pending> {
        self.pending[run.floor..].last().copied()
    }

    /// Makes what starts at `next` an argument, if it follows a complete operand.
    fn juxtapose(&mut self, run: &Run, next: Span) -> Result<(), Diagnostic> {
        match run.last {
            Last::Operand if !matches!(self.top(run), Some(Pending::Apply(_))) => {
                self.pending.push(Pending::Apply(self.operands.len() - 1));
            }
            Last::Postfix(postfix) => {
                let message = format!(
                    "an argument cannot follow the postfix operator {}",
                    self.name(postfix)
                );
                let error = Diagnostic::error(next, message);
                return Err(error.advise("put the operator and its operand in parentheses"));
            }
            _ => {}
        }
        Ok(())
    }

    fn admit_prefix(&mut self, run: &Run, prefix: Operator) -> Result<(), Diagnostic> {
        let Last::Operator(left) = run.last else {
            return self.juxtapose(run, prefix.span);
        };
        match prefix.fixity.precedence.cmp(&left.fixity.precedence) {
            Ordering::Greater => Ok(()),
            Ordering::Equal if matches!(left.fixity.form, Form::InfixRight | Form::PrefixRight) => {
                Ok(())
            }
            _ => Err(self.conflict(left, prefix)),
        }
    }

    /// Builds everything on the left that binds tighter than `right`.
    fn complete_left_operand(&mut self, run: &Run, right: Operator) -> Result<(), Diagnostic> {
        match run.last {
            Last::Nothing | Last::Operator(_) => return Err(self.missing_operand(right, "left")),
            Last::Postfix(left) if left_goes_first(left.fixity, right.fixity) != Some(true) => {
                return Err(self.conflict(left, right));
            }
            Last::Postfix(_) | Last::Operand => {}
        }
        while let Some(pending) = self.top(run) {
            if let Pending::Infix(left) | Pending::Prefix(left) = pending
                && !left_goes_first(left.fixity, right.fixity)
                    .ok_or_else(|| self.conflict(left, right))?
            {
                break;
            }
            self.reduce()?;
        }
        Ok(())
    }

    fn reduce(&mut self) -> Result<(), Diagnostic> {
        let count = self.operands.len();
        match self.pending.pop() {
            Some(Pending::Infix(operator)) => self.apply(operator.expr, operator.span, count - 2),
            Some(Pending::Prefix(operator)) => self.apply(operator.expr, operator.span, count - 1),
            Some(Pending::Apply(start)) => {
                let head = self.operands[start];
                self.apply(head.expr, head.span, start + 1)?;
                self.operands.swap_remove(start);
                let applied = &mut self.operands[start];
                applied.height = applied.height.max(head.height + 1);
                Ok(())
            }
            None => Ok(()),
        }
    }

    /// Replaces the operands from `start` on by the application of `head` to them.
    fn apply(&mut self, head: ExprId, mut span: Span, start: usize) -> Result<(), Diagnostic> {
        let mut height = 0;
        self.arguments.clear();
        for operand in self.operands.drain(start..) {
            span.start = span.start.min(operand.span.start);
            span.end = span.end.max(operand.span.end);
            height = height.max(operand.height + 1);
            self.arguments.push(operand.expr);
        }
        if height > MAX_HEIGHT {
            let error = Diagnostic::error(span, "this chain of operators is too long");
            return Err(error.note(format!("the limit is {MAX_HEIGHT} operators")));
        }
        let expr = self.tree.apply(head, &self.arguments, span);
        self.operands.push(Operand { expr, span, height });
        Ok(())
    }

    fn name(&self, operator: Operator) -> String {
        quoted(self.source.slice(operator.span))
    }

    fn missing_operand(&self, operator: Operator, side: &str) -> Diagnostic {
        let message = format!("the operator {} has no {side} operand", self.name(operator));
        let error = Diagnostic::error(operator.span, message);
        match (self.source.slice(operator.span), side) {
            ("-", "left") => error.advise("negation is written `~`, as in `~ 1`"),
            _ => error,
        }
    }

    fn conflict(&self, left: Operator, right: Operator) -> Diagnostic {
        let message = format!(
            "{} cannot follow {} without parentheses",
            self.name(right),
            self.name(left)
        );
        Diagnostic::error(right.span, message)
            .label(right.fixity.describe())
            .related(left.span, left.fixity.describe())
    }
}

/// Which of two operators takes the operand between them. Neither does if they conflict.
fn left_goes_first(left: Fixity, right: Fixity) -> Option<bool> {
    if left.precedence != right.precedence {
        return Some(left.precedence > right.precedence);
    }
    let leans_left = matches!(right.form, Form::InfixLeft | Form::PostfixLeft);
    match left.form {
        Form::Prefix => Some(leans_left),
        Form::InfixRight | Form::PrefixRight => (!leans_left).then_some(false),
        _ => leans_left.then_some(true),
    }
}

impl Fixity {
    /// The fixity as it is declared, such as `infixl 150`.
    pub fn describe(self) -> String {
        let keyword = match self.form {
            Form::Infix => "infix",
            Form::InfixLeft => "infixl",
            Form::InfixRight => "infixr",
            Form::Prefix => "prefix",
            Form::PrefixRight => "prefixr",
            Form::Postfix => "postfix",
            Form::PostfixLeft => "postfixl",
        };
        format!("{keyword} {}", self.precedence)
    }
}
