//! The wording of type errors.

use super::catalogue::overloads;
use super::hints::{after_number, spacing_hint};
use super::namesakes::tell_apart;
use super::rules::Inference;
use super::show::show_declared;
use super::store::{Clash, Ty};
use crate::syntax::{Diagnostic, Expr, ExprId, count, quoted};
use crate::typed::{Builtin, ConstId};

/// Why a term must have the type that it is checked against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    Clause,
    Query,
    /// It is the argument of this head with this index.
    Argument(ExprId, u32),
    Annotation,
    Element,
    Tail,
    /// Nothing worth telling.
    Free,
}

impl Inference<'_, '_> {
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
        let parent = match reason {
            Reason::Argument(head, _) => Some(head),
            _ => None,
        };
        let advice = self.advice(id, parent, found, expected);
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

    fn argument_of(&self, error: Diagnostic, head: ExprId, index: u32) -> Diagnostic {
        let name = quoted(self.text(head));
        match self.entry(head) {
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
        let Some(entry) = self.entry(id).filter(|entry| !entry.is_overloaded) else {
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

    fn built_in(&self, id: ExprId) -> Option<Builtin> {
        Builtin::from_id(self.entry(id)?.symbol)
    }

    pub fn is_division(&self, id: ExprId) -> bool {
        matches!(
            self.built_in(id),
            Some(Builtin::Divide | Builtin::Div | Builtin::Mod)
        )
    }

    /// The advice for `id`, which may be an argument of `parent`.
    fn advice(
        &mut self,
        id: ExprId,
        parent: Option<ExprId>,
        found: Ty,
        expected: Ty,
    ) -> Option<String> {
        let (head, args) = self.tree.spine(id);
        let loose = parent.and_then(|parent| self.too_loose(parent, id));
        if let Some(advice) =
            loose.or_else(|| args.iter().find_map(|&arg| self.too_loose(head, arg)))
        {
            return Some(advice);
        }
        let mut parts = args.iter().map(|&arg| self.tree.spine(arg).0).chain([head]);
        if parts.any(|part| self.is_constant(part, ",")) && !self.is_constant(head, ":-") {
            return Some(
                "arguments are separated by spaces, as in `f X Y`; a comma joins goals, and makes no tuple".into(),
            );
        }
        let (found, expected) = (self.store.find(found), self.store.find(expected));
        let missing = self.arity(found).saturating_sub(self.arity(expected));
        let caller = parent.and_then(|parent| self.built_in(parent));
        let advice = match (found, expected) {
            (Ty::INT, Ty::REAL) | (Ty::REAL, Ty::INT) => {
                match self.is_division(head) || parent.is_some_and(|one| self.is_division(one)) {
                    true => "`/` divides reals, and `div` divides ints",
                    false => {
                        "ints and reals do not mix; `int_to_real` and `truncate` convert between them"
                    }
                }
            }
            _ if missing > 0
                && self.entry(head).is_some()
                && self.store.view(expected).is_some() =>
            {
                let (name, more) = (quoted(self.text(head)), count(missing, "more argument"));
                return Some(format!("{name} needs {more}"));
            }
            (_, Ty::STRING) if matches!(caller, Some(Builtin::Print | Builtin::Output)) => {
                "this writes only a string; `printterm std_out X` writes any term"
            }
            (Ty::O, _) if self.is_declared(head) && parent.is_some() => {
                "a predicate gives no value; call it first, with a variable for its result"
            }
            _ => return self.as_predicate(head, args.len(), expected),
        };
        Some(advice.into())
    }

    fn is_declared(&self, id: ExprId) -> bool {
        self.entry(id).is_some_and(|entry| entry.at.is_some())
    }

    /// The advice if a declared `operator` has a whole goal as its `operand`, as `to` has in
    /// `q X, X to 2` if it binds more loosely than the comma.
    fn too_loose(&self, operator: ExprId, operand: ExprId) -> Option<String> {
        /// That of `=` and the comparisons.
        const RELATIONS: u16 = 130;
        let (inner, _) = self.tree.spine(operand);
        let precedence = |id| Some(self.entry(id)?.fixity()?.precedence);
        let (own, other) = (precedence(operator)?, precedence(inner)?);
        let (text, span) = (&self.context.source.text, self.tree.span(operand).range());
        let is_parenthesised = text[..span.start].trim_end().ends_with('(')
            && text[span.end..].trim_start().starts_with(')');
        let is_it = self.is_declared(operator) && !self.is_declared(inner) && other <= RELATIONS;
        (is_it && own <= other && !is_parenthesised).then(|| {
            let [name, inner, operand] = [operator, inner, operand].map(|id| quoted(self.text(id)));
            format!(
                "{name} has precedence {own} and {inner} has {other}, so its operand is all of \
                 {operand}; give it a higher precedence, or add parentheses"
            )
        })
    }

    /// The advice if a constant that is declared as a function stands as a goal or a head, with
    /// `given` arguments.
    fn as_predicate(&mut self, head: ExprId, given: usize, expected: Ty) -> Option<String> {
        let scheme = self
            .entry(head)
            .filter(|entry| entry.at.is_some())?
            .scheme?;
        if self.store.find(expected) != Ty::O || self.catalogue.is_predicate(scheme) {
            return None;
        }
        let rule = "the type of a predicate ends in `-> o`";
        let (arity, _) = self.catalogue.types.target(scheme.ty);
        let ty = show_declared(self.catalogue, scheme.ty, scheme.variables);
        Some(match given == arity + 1 {
            true => {
                let declaration = quoted(&format!("type {} {ty} -> o.", self.text(head)));
                format!("{rule}: declare it with {declaration}")
            }
            false => format!(
                "{} builds a term, and is no predicate; {rule}",
                quoted(self.text(head))
            ),
        })
    }

    fn arity(&mut self, mut ty: Ty) -> usize {
        // The bound keeps a circular type from being followed for ever.
        const MOST: usize = 1000;
        let mut arity = 0;
        while let (Some((_, result)), true) = (self.store.arrow(ty), arity < MOST) {
            (ty, arity) = (result, arity + 1);
        }
        arity
    }

    pub fn too_many_arguments(
        &mut self,
        head: ExprId,
        ty: Ty,
        (args, taken): (&[ExprId], usize),
        expected: Ty,
    ) -> Diagnostic {
        let as_predicate = self.as_predicate(head, args.len(), expected);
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
            _ if as_predicate.is_some() => as_predicate.as_deref(),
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
