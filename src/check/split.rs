//! Formulas to plain clauses with flat bodies.

use std::ops::Range;

use thin_vec::ThinVec;

use super::catalogue::{Lexicon, is_fixed};
use super::exclusive::Bans;
use super::hints::spacing_hint;
use super::lint::cut_in_disjunction;
use super::lower::{Binding, Lowering};
use crate::stack::deeper;
use crate::syntax::{
    Binder, BinderId, Diagnostic, Expr, ExprId, Log, Source, Span, quoted, too_deep,
};
use crate::typed::{Assumption, Builtin, Clause, ClauseId, Goal, Node, Run, TermId, VarId};

pub(super) struct Splitter<'a, 'd> {
    pub lowering: Lowering<'a, 'd>,
    pub clauses: &'a mut Vec<Clause>,
    pub source: &'a Source,
    pub lexicon: &'a Lexicon,
    pub bans: &'a Bans,
    pub log: &'a mut Log,
}

/// The outermost connective of a formula.
enum Connective {
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    /// Premise and conclusion.
    Implies(ExprId, ExprId),
    Pi(BinderId, ExprId),
    Sigma(BinderId, ExprId),
    Not(ExprId),
    Solve(ExprId),
    True,
    Cut,
    Atom,
}

/// Something that stands between a clause and one of its heads.
#[derive(Clone, Copy)]
enum Wrapper {
    Pi(BinderId),
    Premise(ExprId),
}

/// The heads of a formula, each with its innermost wrapper. A wrapper links to the next one out.
#[derive(Default)]
struct Heads {
    heads: Vec<(ExprId, Option<usize>)>,
    wrappers: Vec<(Wrapper, Option<usize>)>,
}

impl Heads {
    fn wrap(&mut self, wrapper: Wrapper, outer: Option<usize>) -> Option<usize> {
        self.wrappers.push((wrapper, outer));
        Some(self.wrappers.len() - 1)
    }

    /// Each head with its wrappers, from the head outwards.
    fn iter(&self) -> impl Iterator<Item = (ExprId, Vec<Wrapper>)> {
        self.heads.iter().map(|&(head, innermost)| {
            let links = std::iter::successors(innermost, |&link| self.wrappers[link].1);
            (head, links.map(|link| self.wrappers[link].0).collect())
        })
    }
}

/// Whether a cut here would be local to a side of `;`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Barrier {
    Side,
    Other,
}

impl Splitter<'_, '_> {
    /// Stores the clauses that the term stands for, and adds them to `added`.
    pub fn module_clause(
        &mut self,
        imports: Range<u32>,
        added: &mut Vec<ClauseId>,
    ) -> Result<(), Diagnostic> {
        let mut add = |this: &mut Self, head, wrappers: &[Wrapper]| {
            let first = this.clauses.len();
            let (name, _) = this.lowering.term.tree.spine(head);
            this.lowering.arena.admit(this.lowering.whole())?;
            this.permit(name)?;
            let mut clause = this.plain_clause(head, wrappers)?;
            clause.locals = ThinVec::new();
            if !clause.body.is_empty() {
                clause.imports = imports.clone();
            }
            added.push(this.finish(clause, first)?);
            Ok(())
        };
        // Nearly every clause is a fact or a plain rule, and needs no search for its heads.
        let root = self.lowering.term.root;
        match self.connective(root) {
            Connective::Atom => add(self, root, &[]),
            Connective::Implies(premise, head)
                if matches!(self.connective(head), Connective::Atom) =>
            {
                add(self, head, &[Wrapper::Premise(premise)])
            }
            _ => {
                let heads = self.heads(root);
                heads
                    .iter()
                    .try_for_each(|(head, wrappers)| add(self, head, &wrappers))
            }
        }
    }

    /// Stores the term as the body of a clause.
    pub fn query(&mut self) -> Result<ClauseId, Diagnostic> {
        let (root, first) = (self.lowering.term.root, self.clauses.len());
        let mut body = ThinVec::new();
        self.goal(root, Barrier::Other, &mut body)?;
        let head = self.lowering.arena.constant(Builtin::True.id());
        self.finish(self.new_clause(head, body, root), first)
    }

    fn new_clause(&self, head: TermId, body: ThinVec<Goal>, at: ExprId) -> Clause {
        Clause {
            head,
            body,
            locals: ThinVec::new(),
            var_types: Run::default(),
            imports: 0..0,
            at: self.lowering.term.tree.span(at).position(),
        }
    }

    fn store(&mut self, clause: Clause) -> Result<ClauseId, Diagnostic> {
        let id = u32::try_from(self.clauses.len()).map(ClauseId);
        self.clauses.push(clause);
        id.map_err(|_| Diagnostic::error(self.lowering.whole(), "the program has too many clauses"))
    }

    /// Stores an outermost clause, and completes those that it assumes, which start at `first`.
    fn finish(&mut self, clause: Clause, first: usize) -> Result<ClauseId, Diagnostic> {
        let var_types = self.lowering.finish_variables()?;
        let id = self.store(clause)?;
        self.clauses[first..]
            .iter_mut()
            .for_each(|clause| clause.var_types = var_types);
        self.lowering
            .work
            .owners
            .distribute(self.lowering.arena, self.clauses);
        Ok(id)
    }

    #[inline]
    fn connective(&mut self, formula: ExprId) -> Connective {
        let term = &self.lowering.term;
        let (head, args) = term.tree.spine(formula);
        let builtin = match term.tree[head] {
            Expr::Constant => Builtin::from_id(term.occurrences[head.0 as usize].symbol),
            _ => None,
        };
        match (builtin, args) {
            (Some(Builtin::And | Builtin::Ampersand), &[left, right]) => {
                Connective::And(left, right)
            }
            (Some(Builtin::Or), &[left, right]) => Connective::Or(left, right),
            (Some(Builtin::Implies), &[premise, conclusion])
            | (Some(Builtin::If), &[conclusion, premise]) => {
                Connective::Implies(premise, conclusion)
            }
            (Some(quantifier @ (Builtin::Pi | Builtin::Sigma)), &[predicate]) => {
                let (binder, body) = self.as_abstraction(head, predicate);
                if quantifier == Builtin::Pi {
                    Connective::Pi(binder, body)
                } else {
                    Connective::Sigma(binder, body)
                }
            }
            (Some(Builtin::Not), &[goal]) => Connective::Not(goal),
            (Some(Builtin::Solve), &[goal]) => Connective::Solve(goal),
            (Some(Builtin::True), _) => Connective::True,
            (Some(Builtin::Cut), _) => Connective::Cut,
            _ => Connective::Atom,
        }
    }

    /// The binder and body of the argument of a quantifier, which is η-expanded if it has none.
    fn as_abstraction(&mut self, quantifier: ExprId, predicate: ExprId) -> (BinderId, ExprId) {
        let term = &mut *self.lowering.term;
        if let Expr::Lambda(binder, body) = term.tree[predicate] {
            return (binder, body);
        }
        let span = term.tree.span(predicate);
        let binder = term.tree.add_binder(Binder { ty: None, depth: 0 });
        term.binder_types
            .push(term.occurrences[quantifier.0 as usize].instances);
        // The variable is not in the text, and so has no name.
        let nowhere = Span {
            end: span.start,
            ..span
        };
        let variable = term.tree.add(Expr::Bound(binder), nowhere);
        let (head, args) = term.tree.spine(predicate);
        let args = [args, &[variable]].concat();
        (binder, term.tree.apply(head, &args, span))
    }

    fn heads(&mut self, formula: ExprId) -> Heads {
        let mut heads = Heads::default();
        let mut to_do = vec![(formula, None)];
        while let Some((formula, outer)) = to_do.pop() {
            match self.connective(formula) {
                Connective::And(left, right) => to_do.extend([(right, outer), (left, outer)]),
                Connective::Implies(premise, rest) => {
                    to_do.push((rest, heads.wrap(Wrapper::Premise(premise), outer)))
                }
                Connective::Pi(binder, rest) => {
                    to_do.push((rest, heads.wrap(Wrapper::Pi(binder), outer)))
                }
                _ => heads.heads.push((formula, outer)),
            }
        }
        heads
    }

    /// Refuses a clause whose head starts with `head`, unless that is a constant open to clauses.
    fn permit(&self, head: ExprId) -> Result<(), Diagnostic> {
        let term = &self.lowering.term;
        let at = term.tree.span(head);
        let text = self.source.slice(at);
        if !matches!(term.tree[head], Expr::Constant) {
            let error = Diagnostic::error(at, "the head of a clause cannot be a variable");
            let usual = || {
                "a head starts with a constant, whose name starts with a lower-case letter"
                    .to_owned()
            };
            return Err(error.help(spacing_hint(text).unwrap_or_else(usual)));
        }
        let symbol = term.occurrences[head.0 as usize].symbol;
        if !self.lexicon.is_built_in(symbol) {
            return self.bans.permit(symbol, text, at);
        }
        let error = |message: String| Diagnostic::error(at, message);
        Err(match Builtin::from_id(symbol) {
            Some(Builtin::Or | Builtin::Sigma) => error(format!(
                "{} can be used in a goal, but not as a clause",
                quoted(text)
            )),
            Some(Builtin::Equal | Builtin::Is) => error(format!("a clause cannot be added to the built-in {}", quoted(text)))
                .advise("an equation does not define a function; define a predicate whose last argument is the result"),
            _ => error(format!(
                "a clause cannot be added to the built-in {}",
                quoted(text)
            ))
            .help(
                (!is_fixed(text))
                    .then(|| "a `type` declaration makes a new predicate of that name".to_owned()),
            ),
        })
    }

    fn plain_clause(&mut self, head: ExprId, wrappers: &[Wrapper]) -> Result<Clause, Diagnostic> {
        self.lowering.spend(wrappers.len())?;
        let locals = wrappers.iter().rev().filter_map(|wrapper| match *wrapper {
            Wrapper::Pi(binder) => Some(self.lowering.quantify(binder, Binding::Variable)),
            Wrapper::Premise(_) => None,
        });
        let locals: ThinVec<VarId> = locals.collect();
        let atom = self.lowering.term(head, 0)?;
        let mut body = ThinVec::new();
        for wrapper in wrappers {
            if let Wrapper::Premise(premise) = *wrapper {
                self.goal(premise, Barrier::Other, &mut body)?;
            }
        }
        Ok(Clause {
            locals,
            ..self.new_clause(atom, body, head)
        })
    }

    fn goal(
        &mut self,
        goal: ExprId,
        barrier: Barrier,
        body: &mut ThinVec<Goal>,
    ) -> Result<(), Diagnostic> {
        self.lowering.spend(1)?;
        deeper(|| {
            match self.connective(goal) {
                Connective::True => {}
                Connective::Atom => body.push(self.call(goal)?),
                Connective::Cut => {
                    body.push(Goal::Cut);
                    if barrier == Barrier::Side {
                        self.log
                            .add(cut_in_disjunction(self.lowering.term.tree.span(goal)));
                    }
                }
                Connective::And(left, right) => {
                    self.goal(left, barrier, body)?;
                    self.goal(right, barrier, body)?;
                }
                Connective::Solve(inner) => self.goal(inner, barrier, body)?,
                Connective::Sigma(binder, inner) => {
                    body.push(Goal::Sigma(
                        self.lowering.quantify(binder, Binding::Variable),
                    ));
                    self.goal(inner, barrier, body)?;
                }
                Connective::Pi(binder, inner) => {
                    let opener = Goal::Pi(self.lowering.quantify(binder, Binding::Constant));
                    self.block(opener, inner, barrier, body)?;
                }
                Connective::Implies(assumption, inner) => {
                    let opener = Goal::Assume(self.assume(assumption)?);
                    self.block(opener, inner, barrier, body)?;
                }
                Connective::Not(inner) => self.block(Goal::Not, inner, Barrier::Other, body)?,
                Connective::Or(..) => self.disjunction(goal, body)?,
            }
            Ok(())
        })
        .unwrap_or_else(|_| Err(too_deep(self.lowering.whole())))
    }

    fn call(&mut self, goal: ExprId) -> Result<Goal, Diagnostic> {
        let at = self.lowering.term.tree.span(goal).position();
        let atom = self.lowering.term(goal, 0)?;
        if let (Node::Const(predicate), _) = self.lowering.arena.terms.spine(atom) {
            self.lowering.work.census.call(predicate, at);
        }
        Ok(Goal::Call(atom, at))
    }

    fn block(
        &mut self,
        opener: Goal,
        inner: ExprId,
        barrier: Barrier,
        body: &mut ThinVec<Goal>,
    ) -> Result<(), Diagnostic> {
        body.push(opener);
        self.goal(inner, barrier, body)?;
        body.push(Goal::End);
        Ok(())
    }

    /// A side that is itself a disjunction is flattened: its cuts are local to its own sides.
    fn disjunction(&mut self, goal: ExprId, body: &mut ThinVec<Goal>) -> Result<(), Diagnostic> {
        let (mut to_do, mut before) = (vec![goal], Goal::Either);
        while let Some(side) = to_do.pop() {
            if let Connective::Or(left, right) = self.connective(side) {
                to_do.extend([right, left]);
            } else {
                body.push(std::mem::replace(&mut before, Goal::Or));
                self.goal(side, Barrier::Side, body)?;
            }
        }
        body.push(Goal::End);
        Ok(())
    }

    fn assume(&mut self, formula: ExprId) -> Result<Vec<Assumption>, Diagnostic> {
        let heads = self.heads(formula);
        heads
            .iter()
            .map(|(head, wrappers)| self.assumed_clause(formula, head, &wrappers))
            .collect()
    }

    fn assumed_clause(
        &mut self,
        formula: ExprId,
        head: ExprId,
        wrappers: &[Wrapper],
    ) -> Result<Assumption, Diagnostic> {
        let tree = &self.lowering.term.tree;
        let (name, _) = tree.spine(head);
        let is_own = |binder| {
            wrappers
                .iter()
                .any(|wrapper| matches!(*wrapper, Wrapper::Pi(own) if own == binder))
        };
        let is_known = match tree[name] {
            Expr::Variable(_) => false,
            Expr::Bound(binder) if !is_own(binder) => {
                matches!(self.lowering.binding(binder), Binding::Constant(_))
            }
            _ => self.permit(name).map(|()| true)?,
        };
        if !is_known {
            return self.formula(head, wrappers).map(Assumption::Formula);
        }
        self.lowering.work.owners.enter(formula);
        let clause = self.plain_clause(head, wrappers)?;
        let id = self.store(clause)?;
        self.lowering.work.owners.leave(id);
        Ok(Assumption::Clause(id))
    }

    /// Puts `head` back in its wrappers, as a term to be split when its variable is known.
    fn formula(&mut self, head: ExprId, wrappers: &[Wrapper]) -> Result<TermId, Diagnostic> {
        let lowering = &mut self.lowering;
        lowering.spend(wrappers.len())?;
        let mut depth = 0;
        for wrapper in wrappers.iter().rev() {
            if let Wrapper::Pi(binder) = *wrapper {
                lowering.bind(binder, Binding::Level(depth));
                depth += 1;
            }
        }
        let mut formula = lowering.term(head, depth)?;
        for wrapper in wrappers {
            let (connective, args) = match *wrapper {
                Wrapper::Premise(premise) => {
                    (Builtin::If, [formula, lowering.term(premise, depth)?])
                }
                Wrapper::Pi(binder) => {
                    depth -= 1;
                    let ty =
                        lowering.carried_type(lowering.term.binder_types[binder.0 as usize])?;
                    (
                        Builtin::Pi,
                        [ty, lowering.arena.terms.add(Node::Lam(formula))],
                    )
                }
            };
            let connective = lowering.arena.constant(connective.id());
            formula = lowering.arena.terms.apply(connective, &args);
        }
        Ok(formula)
    }
}
