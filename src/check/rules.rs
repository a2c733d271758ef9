//! The typing rules, and the choice among overloaded built-ins.

use hashbrown::HashMap;

use super::arena::ARROW;
use super::catalogue::{Catalogue, overloads};
use super::explain::Reason;
use super::infer::{Occurrence, Typed, Typist};
use super::resolve::{Context, Resolver, TypeBuilder};
use super::store::{Exhaustion, MAX_TYPE_NODES, Store, Ty};
use super::template::{Arrows, Spine};
use super::vocabulary::ConstantEntry;
use crate::stack::deeper;
use crate::syntax::{
    BinderId, Diagnostic, Expr, ExprId, Exprs, Log, Span, Tree, TypeExprId, too_deep,
};
use crate::typed::{Builtin, ConstId, TermId};

/// What inference has put aside for later.
#[derive(Default)]
pub(super) struct Agenda {
    overloaded: Vec<ExprId>,
    /// A stack of the types that the arguments being checked must have.
    parameters: Vec<Ty>,
    /// Each use of a constant that has no type, by its word, with the type that the use asks for.
    pub guesses: Vec<(u32, Ty)>,
}

pub(super) struct Inference<'a, 't> {
    pub context: Context<'a>,
    pub catalogue: &'a Catalogue,
    pub tree: &'t Tree,
    pub store: &'t mut Store<'a>,
    entries: &'t [Option<&'a ConstantEntry>],
    spines: &'t [Option<Spine>],
    arrows: &'t Arrows,
    occurrences: &'t mut [Occurrence],
    variable_types: Ty,
    binder_types: &'t mut [Ty],
    agenda: &'t mut Agenda,
    /// The type variables that annotations name.
    named_types: Option<HashMap<&'a str, Ty>>,
    /// Without a log, faults are only counted.
    log: Option<&'t mut Log>,
    faults: usize,
}

impl<'a, 't> Inference<'a, 't> {
    /// Types the tree that `typist` has parsed, and says whether it is well typed.
    pub fn run(typist: &'t mut Typist<'a>, role: Reason, log: Option<&'t mut Log>) -> bool {
        let Typed {
            tree,
            root,
            ty,
            store,
            occurrences,
            variable_types,
            binder_types,
        } = &mut typist.term;
        *variable_types = store.fresh(tree.variables.len() as u32);
        *ty = match role {
            Reason::Free => store.fresh(1),
            _ => Ty::O,
        };
        binder_types.clear();
        binder_types.resize(tree.binders.len(), Ty::O);
        typist.agenda.overloaded.clear();
        let mut inference = Inference {
            context: typist.context,
            catalogue: typist.catalogue,
            tree,
            store,
            entries: &typist.entries,
            spines: &typist.spines,
            arrows: &typist.arrows,
            occurrences,
            variable_types: *variable_types,
            binder_types,
            agenda: &mut typist.agenda,
            named_types: None,
            log,
            faults: 0,
        };
        inference.check(*root, *ty, role);
        inference.finish(*root);
        inference.faults == 0
    }

    /// The declaration of `id`, if it is a constant that has one.
    #[inline]
    pub fn entry(&self, id: ExprId) -> Option<&'a ConstantEntry> {
        match self.tree[id] {
            Expr::Constant => self.entries[self.occurrences[id.0 as usize].word as usize],
            _ => None,
        }
    }

    #[cold]
    fn fail(&mut self, explain: impl FnOnce(&mut Self) -> Diagnostic) {
        self.faults += 1;
        if self.store.exhaustion.is_none() {
            self.report(explain);
        }
    }

    fn report(&mut self, explain: impl FnOnce(&mut Self) -> Diagnostic) {
        if let Some(log) = self.log.take_if(|log| !log.is_full()) {
            log.add(explain(self));
            self.log = Some(log);
        }
    }

    #[inline]
    fn require(&mut self, id: ExprId, found: Ty, expected: Ty, reason: Reason) -> bool {
        found == expected || self.require_unified(id, found, expected, reason)
    }

    fn require_unified(&mut self, id: ExprId, found: Ty, expected: Ty, reason: Reason) -> bool {
        let unified = self.store.unify(found, expected);
        if let Err(clash) = unified {
            self.fail(|this| this.mismatch(id, found, expected, reason, clash));
        }
        unified.is_ok()
    }

    /// Checks that `id` has the type `expected`. Types flow downwards, so that a fault is found in
    /// the smallest term that shows it.
    #[inline(always)]
    fn check(&mut self, id: ExprId, expected: Ty, reason: Reason) {
        let found = match self.tree[id] {
            Expr::Variable(index) => self.variable_types.offset(index),
            Expr::Bound(binder) => self.binder_types[binder.0 as usize],
            Expr::Int(_) => Ty::INT,
            Expr::Real(_) => Ty::REAL,
            Expr::String(..) => Ty::STRING,
            _ => return self.check_nested(id, expected, reason),
        };
        self.require(id, found, expected, reason);
    }

    #[inline(never)]
    fn check_nested(&mut self, id: ExprId, expected: Ty, reason: Reason) {
        if !self.store.has_room() {
            return;
        }
        let checked = deeper(|| match self.tree[id] {
            Expr::Lambda(binder, body) => self.abstraction(id, binder, body, expected, reason),
            Expr::List(elements, tail) => self.list(id, elements, tail, expected, reason),
            Expr::Annotated(term, written) => {
                let ty = self.annotation(written);
                self.check(term, ty, Reason::Annotation);
                self.require(id, ty, expected, reason);
            }
            _ => self.application(id, expected, reason),
        });
        if checked.is_err() {
            self.store.exhaustion = Some(Exhaustion::TooDeep);
        }
    }

    /// Pushes the types of up to `most` parameters of `head`, and gives the type that is left, which
    /// is likely to be `expected`.
    #[inline(always)]
    fn parameters(&mut self, head: ExprId, most: usize, expected: Ty) -> Ty {
        let goal = self.agenda.parameters.len() + most;
        let declared = self.declared_parameters(head, most, expected);
        let mut rest = declared.unwrap_or_else(|| self.type_of(head));
        while self.agenda.parameters.len() < goal
            && let Some((parameter, result)) = self.store.as_function(rest)
        {
            self.agenda.parameters.push(parameter);
            rest = result;
        }
        rest
    }

    /// The same, if `head` is a declared constant. Its arrows are only walked, and never built.
    #[inline(always)]
    fn declared_parameters(&mut self, head: ExprId, most: usize, expected: Ty) -> Option<Ty> {
        let entry = self.entry(head)?;
        let occurrence = &mut self.occurrences[head.0 as usize];
        let (scheme, spine) = (entry.scheme?, self.spines[occurrence.word as usize]?);
        let instances = self.store.fresh(scheme.variables);
        (occurrence.symbol, occurrence.instances) = (entry.symbol, instances);
        occurrence.carried = scheme.carried;
        if entry.is_overloaded {
            occurrence.carried = 0;
            self.agenda.overloaded.push(head);
        }
        let arrows = self.arrows.first(spine, most);
        let rest = arrows.last().map_or(spine.whole, |last| last.result);
        let result = rest.instance_like(self.store, instances, expected);
        for arrow in arrows {
            self.agenda.parameters.push(match arrow.parameter == rest {
                true => result,
                false => arrow.parameter.instance(self.store, instances),
            });
        }
        Some(result)
    }

    /// The type of a term that is not a declared constant.
    fn type_of(&mut self, id: ExprId) -> Ty {
        let ty = self.store.fresh(1);
        match self.tree[id] {
            Expr::Constant => {
                let word = self.occurrences[id.0 as usize].word;
                self.agenda.guesses.push((word, ty));
            }
            _ => self.check(id, ty, Reason::Free),
        }
        ty
    }

    #[inline(always)]
    fn application(&mut self, id: ExprId, expected: Ty, reason: Reason) {
        let (head, args) = self.tree.spine(id);
        let base = self.agenda.parameters.len();
        let result = self.parameters(head, args.len(), expected);
        let taken = self.agenda.parameters.len() - base;
        // The operands say best which of an overloaded operator's types is meant.
        let is_overloaded = self.agenda.overloaded.last() == Some(&head);
        // One fault gets one message: after it, the rest of this application is passed over.
        if taken < args.len() {
            self.fail(|this| {
                let parameters = this.agenda.parameters[base..].iter().rev();
                let whole = parameters.fold(result, |result, &parameter| {
                    this.store.construct(ARROW, &[parameter, result])
                });
                this.too_many_arguments(head, whole, (args, taken), expected)
            });
        } else if is_overloaded || self.require(id, result, expected, reason) {
            let faults_before = self.faults;
            for (index, &arg) in (0..).zip(args) {
                let parameter = self.agenda.parameters[base + index as usize];
                self.check(arg, parameter, Reason::Argument(head, index));
                if self.faults > faults_before && self.is_division(head) {
                    break;
                }
            }
            if is_overloaded && self.faults == faults_before {
                self.require(id, result, expected, reason);
            }
        }
        self.agenda.parameters.truncate(base);
    }

    #[inline(never)]
    fn abstraction(
        &mut self,
        id: ExprId,
        binder: BinderId,
        body: ExprId,
        expected: Ty,
        reason: Reason,
    ) {
        let written = self.tree.binders[binder.0 as usize].ty;
        let known = self.store.arrow(expected).filter(|_| written.is_none());
        let (parameter, result) = known.unwrap_or_else(|| {
            let parameter = match written {
                Some(written) => self.annotation(written),
                None => self.store.fresh(1),
            };
            let result = self.store.fresh(1);
            let function = self.store.construct(ARROW, &[parameter, result]);
            self.require(id, function, expected, reason);
            (parameter, result)
        });
        self.binder_types[binder.0 as usize] = parameter;
        self.check(body, result, Reason::Free);
    }

    #[inline(never)]
    fn list(
        &mut self,
        id: ExprId,
        elements: Exprs,
        tail: Option<ExprId>,
        expected: Ty,
        reason: Reason,
    ) {
        const LIST: ConstId = Builtin::TypeList.id();
        let (list, element) = match self.store.view(expected) {
            Some(made) if made.kind == LIST => (expected, self.store.argument(made, 0)),
            _ => {
                let element = self.store.fresh(1);
                let list = self.store.construct(LIST, &[element]);
                self.require(id, list, expected, reason);
                (list, element)
            }
        };
        for (index, &one) in self.tree.list(elements).iter().enumerate() {
            let reason = if index == 0 { reason } else { Reason::Element };
            self.check(one, element, reason);
        }
        if let Some(tail) = tail {
            self.check(tail, list, Reason::Tail);
        }
    }

    #[inline(never)]
    fn annotation(&mut self, written: TypeExprId) -> Ty {
        let builder = &mut Annotation {
            store: self.store,
            named: self.named_types.get_or_insert_default(),
        };
        let mut unheeded = Log::default();
        let ty = Resolver {
            context: self.context,
            exprs: &self.tree.types,
            builder,
            log: self.log.as_deref_mut().unwrap_or(&mut unheeded),
        }
        .resolve(written);
        self.faults += usize::from(ty.is_none());
        ty.unwrap_or_else(|| self.store.fresh(1))
    }

    fn finish(&mut self, root: ExprId) {
        let whole = self.tree.span(root);
        let has_cycle = self.store.has_room() && self.store.has_cycle();
        if let Some(exhaustion) = self.store.exhaustion {
            self.faults += 1;
            return self.report(|_| match exhaustion {
                Exhaustion::TooDeep => too_deep(whole),
                Exhaustion::TooLarge => {
                    Diagnostic::error(whole, "the types in this term are too large").note(format!(
                        "the limit is {MAX_TYPE_NODES} symbols in one clause or query"
                    ))
                }
            });
        }
        if has_cycle {
            return self.fail(|_| {
                Diagnostic::error(whole, "a type in this term would have to contain itself")
            });
        }
        for index in 0..self.agenda.overloaded.len() {
            self.choose_overload(self.agenda.overloaded[index]);
        }
    }

    /// Picks the built-in for an overloaded name: the one on ints, unless the clause rules it out.
    fn choose_overload(&mut self, id: ExprId) {
        let Occurrence {
            symbol, instances, ..
        } = self.occurrences[id.0 as usize];
        let mut choices = overloads(symbol).zip([Ty::INT, Ty::REAL, Ty::STRING]);
        match choices.find(|&(_, ty)| self.store.unify(instances, ty).is_ok()) {
            Some((builtin, _)) => self.occurrences[id.0 as usize].symbol = builtin.id(),
            None => self.fail(|this| this.no_overload(id, symbol, instances)),
        }
    }
}

/// Builds the type of an annotation among the types of its clause.
struct Annotation<'a, 'b> {
    store: &'b mut Store<'a>,
    named: &'b mut HashMap<&'a str, Ty>,
}

impl<'a> TypeBuilder<'a> for Annotation<'a, '_> {
    type Type = Ty;

    fn variable(&mut self, name: &'a str, _: Span) -> Result<Ty, Diagnostic> {
        Ok(match name {
            "_" => self.store.fresh(1),
            _ => *self
                .named
                .entry(name)
                .or_insert_with(|| self.store.fresh(1)),
        })
    }

    fn construct(&mut self, kind: ConstId, args: &[Ty]) -> Ty {
        self.store.construct(kind, args)
    }

    fn expand(&mut self, abbreviation: TermId, args: &[Ty], _: Span) -> Result<Ty, Diagnostic> {
        Ok(self.store.expand(abbreviation, args))
    }
}
