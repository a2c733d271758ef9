//! Operator precedence: a run of operands and operators becomes one tree.

use std::cmp::Ordering;

use super::{Diagnostic, Expr, ExprId, Source, Span, Tree, quoted};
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
    pub tree: Box<Tree>,
    source: &'a Source,
    operands: Vec<Operand>,
    pending: Vec<Pending>,
}

impl<'a> Resolver<'a> {
    pub fn new(source: &'a Source) -> Resolver<'a> {
        Resolver {
            tree: Box::default(),
            source,
            operands: Vec::new(),
            pending: Vec::new(),
        }
    }

    /// Forgets what a faulty term has left.
    pub fn clear(&mut self) {
        self.tree.clear();
        self.operands.clear();
        self.pending.clear();
    }

    pub fn start(&self) -> Run {
        Run {
            floor: self.pending.len(),
            last: Last::Nothing,
        }
    }

    #[inline(always)]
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
    #[inline]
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
    #[inline(always)]
    fn juxtapose(&mut self, run: &Run, next: Span) -> Result<(), Diagnostic> {
        match run.last {
            Last::Operand if !matches!(self.top(run), Some(Pending::Apply(_))) => {
                self.pending.push(Pending::Apply(self.operands.len() - 1));
            }
            Last::Postfix(postfix) => return Err(self.argument_after(postfix, next)),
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
    #[inline(always)]
    fn apply(&mut self, head: ExprId, mut span: Span, start: usize) -> Result<(), Diagnostic> {
        let operands = &self.operands[start..];
        let mut height = 0;
        span.start = span.start.min(operands[0].span.start);
        span.end = span.end.max(operands[operands.len() - 1].span.end);
        let arguments = self.tree.add_list(operands.iter().map(|operand| {
            height = height.max(operand.height + 1);
            operand.expr
        }));
        if height > MAX_HEIGHT {
            return Err(too_long(span));
        }
        let expr = self.tree.add(Expr::Apply(head, arguments), span);
        self.operands.truncate(start + 1);
        self.operands[start] = Operand { expr, span, height };
        Ok(())
    }

    fn name(&self, operator: Operator) -> String {
        quoted(self.source.slice(operator.span))
    }

    #[cold]
    fn argument_after(&self, postfix: Operator, argument: Span) -> Diagnostic {
        let name = self.name(postfix);
        let message = format!("an argument cannot follow the postfix operator {name}");
        Diagnostic::error(argument, message)
            .advise("put the operator and its operand in parentheses")
    }

    #[cold]
    fn missing_operand(&self, operator: Operator, side: &str) -> Diagnostic {
        let message = format!("the operator {} has no {side} operand", self.name(operator));
        let error = Diagnostic::error(operator.span, message);
        match (self.source.slice(operator.span), side) {
            ("-", "left") => error.advise("negation is written `~`, as in `~ 1`"),
            _ => error,
        }
    }

    #[cold]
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

#[cold]
fn too_long(chain: Span) -> Diagnostic {
    Diagnostic::error(chain, "this chain of operators is too long")
        .note(format!("the limit is {MAX_HEIGHT} operators"))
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
        format!("{} {}", self.form.keyword(), self.precedence)
    }
}

impl Form {
    pub fn keyword(self) -> &'static str {
        match self {
            Form::Infix => "infix",
            Form::InfixLeft => "infixl",
            Form::InfixRight => "infixr",
            Form::Prefix => "prefix",
            Form::PrefixRight => "prefixr",
            Form::Postfix => "postfix",
            Form::PostfixLeft => "postfixl",
        }
    }
}
