//! The wording of type errors.

use super::arena::ARROW;
use super::catalogue::overloads;
use super::hints::{after_number, spacing_hint};
use super::infer::Inference;
use super::namesakes::tell_apart;
use super::show::show_declared;
use super::store::{Clash, Ty};
use crate::syntax::{Diagnostic, Expr, ExprId, count, quoted};
use crate::typed::ConstId;

/// Why a term must have the type that it is checked against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    Clause,
    Query,
    /// It is the argument of this head with this index.
    Argument(ExprId, usize),
    Annotation,
    Element,
    Tail,
    /// Nothing worth telling.
    Free,
}

impl Inference<'_> {
    fn text(&self, id: ExprId) -> &str {
        self.context.source.slice(self.tree.span(id))
    }

    fn is_constant(&self, id: ExprId, name: &str) -> bool {
        matches!(self.tree[id], Expr::Constant) && self.text(id) == name
    }

    pub fn mismatch(
        &mut self,
        id: ExprId,
        found: Ty,
        expected: Ty,
        reason: Reason,
        clash: Clash,
    ) -> Diagnostic {
        let [wanted, actual] = self.store.show(self.context.lexicon, [expected, found]);
        let message = match clash {
            Clash::Different(..) => "mismatched types",
            Clash::Circular => "a type would have to contain itself",
        };
        let mut error = Diagnostic::error(self.tree.span(id), message);
        error = error.label(format!("expected `{wanted}`, found `{actual}`"));
        error = match reason {
            Reason::Clause => error.note("a clause must have type `o`"),
            Reason::Query => error.note("a query must have type `o`"),
            Reason::Argument(head, index) => self.argument_of(error, head, index),
            Reason::Annotation => error.note("the annotation gives the expected type"),
            Reason::Element => error.note("all the elements of a list have one type"),
            Reason::Tail => error.note("the tail after `|` is a list of the same type"),
            Reason::Free => error,
        };
        let advice = match reason {
            Reason::Argument(head, _) if self.is_constant(head, "/") => {
                Some("`/` divides reals, and `div` divides ints".into())
            }
            _ => self.advice(id, found, expected),
        };
        let error = self.origin(error, self.tree.spine(id).0).help(advice);
        match clash {
            Clash::Different(one, other) => tell_apart(
                error,
                (self.context.lexicon, self.context.vocabulary),
                (one, other),
            ),
            Clash::Circular => error,
        }
    }

    fn argument_of(&self, error: Diagnostic, head: ExprId, index: usize) -> Diagnostic {
        let name = quoted(self.text(head));
        match self.entries[head.0 as usize] {
            Some(entry) if entry.at.is_some() => error.related(
                entry.at,
                format!("this declaration gives the type of argument {}", index + 1),
            ),
            Some(entry) if entry.is_overloaded => {
                error.note(format!("the operands of {name} have one type"))
            }
            Some(_) if matches!(self.text(head), "," | ";" | "&" | ":-" | "=>") => {
                error.note(format!("each side of {name} must have type `o`"))
            }
            Some(_) if matches!(self.text(head), "=" | "is") => {
                error.note(format!("the sides of {name} have one type"))
            }
            _ => self.origin(error, head),
        }
    }

    /// Shows where the constant or variable `id` gets its type.
    fn origin(&self, error: Diagnostic, id: ExprId) -> Diagnostic {
        let name = quoted(self.text(id));
        if let Expr::Variable(index) = self.tree[id] {
            let first = Some(self.tree.variables[index as usize].first)
                .filter(|&first| first != self.tree.span(id));
            return error
                .related(first, format!("{name} is first used here"))
                .help(spacing_hint(self.text(id)));
        }
        let Some(entry) = self.entries[id.0 as usize].filter(|entry| !entry.is_overloaded) else {
            return error;
        };
        match (entry.at, entry.scheme) {
            (None, Some(scheme)) => error.note(format!(
                "{name} has type `{}`",
                show_declared(self.catalogue, scheme.ty, scheme.variables)
            )),
            (at, _) => error.related(at, format!("{name} is declared here")),
        }
    }

    fn advice(&mut self, id: ExprId, found: Ty, expected: Ty) -> Option<String> {
        let (head, args) = self.tree.spine(id);
        let mut parts = args.iter().map(|&arg| self.tree.spine(arg).0).chain([head]);
        if parts.any(|part| self.is_constant(part, ",")) && !self.is_constant(head, ":-") {
            return Some(
                "arguments are separated by spaces, as in `f X Y`; a comma joins goals".into(),
            );
        }
        let (found, expected) = (self.store.find(found), self.store.find(expected));
        let missing = self.arity(found).saturating_sub(self.arity(expected));
        match (found, expected) {
            (Ty::INT, Ty::REAL) | (Ty::REAL, Ty::INT) => Some(
                "ints and reals do not mix; `int_to_real` and `truncate` convert between them"
                    .into(),
            ),
            _ if missing == 0
                || !matches!(self.tree[head], Expr::Constant)
                || self.store.view(expected).is_none() =>
            {
                None
            }
            _ => Some(format!(
                "{} needs {}",
                quoted(self.text(head)),
                count(missing, "more argument")
            )),
        }
    }

    fn arity(&mut self, mut ty: Ty) -> usize {
        // The bound keeps a circular type from being followed for ever.
        const MOST: usize = 1000;
        let mut arity = 0;
        while let (Some((ARROW, &[_, result])), true) = (self.store.view(ty), arity < MOST) {
            (ty, arity) = (result, arity + 1);
        }
        arity
    }

    pub fn too_many_arguments(
        &mut self,
        head: ExprId,
        ty: Ty,
        args: &[ExprId],
        taken: usize,
    ) -> Diagnostic {
        let [ty] = self.store.show(self.context.lexicon, [ty]);
        let (takes, given) = (count(taken, "argument"), args.len());
        let message = format!(
            "{} takes {takes}, but is given {given}",
            quoted(self.text(head))
        );
        let extra = self.tree.span(args[taken]);
        let before =
            self.context.source.text[..extra.start as usize].trim_end_matches([' ', '\t', '(']);
        let advice = match self.tree[head] {
            _ if before.ends_with('\n') => {
                Some("is a full stop or a comma missing at the end of the line before?")
            }
            Expr::Real(_) | Expr::Int(_) => None,
            _ if taken > 0 => Some("an argument that is itself an application needs parentheses"),
            _ => None,
        };
        let error = Diagnostic::error(self.tree.span(head), message)
            .label(format!("this has type `{ty}`"))
            .related(extra, "one argument too many");
        let advice = after_number(self.context.source, extra).or(advice.map(str::to_owned));
        self.origin(error.help(advice), head)
    }

    pub fn no_overload(&mut self, id: ExprId, symbol: ConstId, operands: Ty) -> Diagnostic {
        let [ty] = self.store.show(self.context.lexicon, [operands]);
        let wanted = if overloads(symbol).count() == 2 {
            "`int` or `real`"
        } else {
            "`int`, `real` or `string`"
        };
        let error = Diagnostic::error(
            self.tree.span(id),
            format!("{} does not work on `{ty}`", quoted(self.text(id))),
        );
        let is_concatenation = self.text(id) == "+" && self.store.find(operands) == Ty::STRING;
        let advice = is_concatenation.then(|| "strings are joined with `^`".to_owned());
        error
            .label(format!("expected operands of type {wanted}, found `{ty}`"))
            .help(advice)
    }
}
