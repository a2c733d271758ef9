//! Type inference and overloading for one clause, query or term.

use hashbrown::{HashMap, HashSet};

use super::arena::{ARROW, Arena};
use super::catalogue::{Catalogue, overloads};
use super::explain::Reason;
use super::hints::undeclared;
use super::resolve::{Context, Resolver, TypeBuilder};
use super::store::{Store, Ty};
use super::vocabulary::{ConstantEntry, Space, Vocabulary};
use crate::stack::guarded;
use crate::syntax::{
    BinderId, Diagnostic, Expr, ExprId, Exprs, Log, Source, Span, Token, Tree, TypeExprId,
    parse_term,
};
use crate::typed::{Builtin, ConstId, TermId};

/// The most type nodes that inference may make for one clause.
const MAX_TYPE_NODES: usize = 20_000_000;

/// A well-typed term.
pub(super) struct Typed {
    pub tree: Tree,
    pub root: ExprId,
    pub ty: Ty,
    pub store: Store,
    /// By node. Only the entries of constants mean anything.
    pub occurrences: Vec<Occurrence>,
    pub variable_types: Ty,
    pub binder_types: Vec<Ty>,
}

/// A use of a constant.
#[derive(Clone, Copy)]
pub(super) struct Occurrence {
    pub symbol: ConstId,
    /// The instance of its first type variable. The others follow.
    pub instances: Ty,
    pub carried: u32,
}

/// Parses and types a statement. If that fails, the reasons have been logged.
pub(super) fn infer(
    (catalogue, vocabulary): (&Catalogue, &Vocabulary),
    source: &Source,
    tokens: &[Token],
    role: Reason,
    log: &mut Log,
) -> Option<Typed> {
    let lexicon = &catalogue.lexicon;
    let context = Context {
        source,
        lexicon,
        vocabulary,
    };
    let fixity = |name: &str| lexicon.constant(vocabulary, name)?.fixity();
    let (tree, root) = log.keep(parse_term(source, tokens, &fixity))?;
    let entries = look_up_constants(context, &tree, log)?;
    let mut store = Store::with_capacity(4 * tree.len());
    let variable_types = store.fresh(tree.variables.len() as u32);
    let ty = if role == Reason::Free {
        store.fresh(1)
    } else {
        Ty::O
    };
    let unused = Occurrence {
        symbol: ConstId(0),
        instances: Ty::O,
        carried: 0,
    };
    let mut inference = Inference {
        context,
        catalogue,
        tree: &tree,
        entries,
        log,
        store,
        occurrences: vec![unused; tree.len()],
        variable_types,
        binder_types: vec![Ty::O; tree.binders.len()],
        named_types: HashMap::new(),
        overloaded: Vec::new(),
        parameters: Vec::new(),
        faults: 0,
    };
    inference.check(root, ty, role);
    inference.finish(root);
    let Inference {
        store,
        occurrences,
        binder_types,
        faults,
        ..
    } = { inference };
    (faults == 0).then_some(Typed {
        tree,
        root,
        ty,
        store,
        occurrences,
        variable_types,
        binder_types,
    })
}

/// The entry of each constant, by node. An unknown name may be meant as an operator, so the types
/// of a term that has one are not worth checking.
fn look_up_constants<'a>(
    context: Context<'a>,
    tree: &Tree,
    log: &mut Log,
) -> Option<Vec<Option<&'a ConstantEntry>>> {
    let mut entries = vec![None; tree.len()];
    let mut unknown = HashSet::new();
    for id in tree.ids().filter(|&id| matches!(tree[id], Expr::Constant)) {
        let name = context.source.slice(tree.span(id));
        let entry = context.lexicon.constant(context.vocabulary, name);
        entries[id.0 as usize] = entry;
        let is_news = entry.is_none_or(|entry| entry.scheme.is_none()) && unknown.insert(name);
        if is_news && entry.is_none() && !context.vocabulary.is_partial && !log.is_full() {
            log.add(undeclared(context, Space::Constants, tree.span(id)));
        }
    }
    unknown.is_empty().then_some(entries)
}

pub(super) struct Inference<'a> {
    pub context: Context<'a>,
    pub catalogue: &'a Catalogue,
    pub tree: &'a Tree,
    pub entries: Vec<Option<&'a ConstantEntry>>,
    pub store: Store,
    log: &'a mut Log,
    occurrences: Vec<Occurrence>,
    variable_types: Ty,
    binder_types: Vec<Ty>,
    /// The type variables that annotations name.
    named_types: HashMap<&'a str, Ty>,
    overloaded: Vec<ExprId>,
    /// A stack of the types that the arguments being checked must have.
    parameters: Vec<Ty>,
    faults: usize,
}

impl<'a> Inference<'a> {
    fn fail(&mut self, explain: impl FnOnce(&mut Self) -> Diagnostic) {
        self.faults += 1;
        if !self.log.is_full() {
            let error = explain(self);
            self.log.add(error);
        }
    }

    fn require(&mut self, id: ExprId, found: Ty, expected: Ty, reason: Reason) -> bool {
        let unified = self.store.unify(found, expected);
        if let Err(clash) = unified {
            self.fail(|this| this.mismatch(id, found, expected, reason, clash));
        }
        unified.is_ok()
    }

    /// Checks that `id` has the type `expected`. Types flow downwards, so that a fault is found in
    /// the smallest term that shows it.
    fn check(&mut self, id: ExprId, expected: Ty, reason: Reason) {
        match self.tree[id] {
            _ if self.store.len() > MAX_TYPE_NODES => {}
            Expr::Apply(head, args) => {
                guarded(|| self.application(id, head, args, expected, reason))
            }
            Expr::Lambda(binder, body) => {
                guarded(|| self.abstraction(id, binder, body, expected, reason))
            }
            Expr::List(elements, tail) => {
                guarded(|| self.list(id, elements, tail, expected, reason))
            }
            _ => {
                let found = self.type_of(id);
                self.require(id, found, expected, reason);
            }
        }
    }

    fn type_of(&mut self, id: ExprId) -> Ty {
        match self.tree[id] {
            Expr::Constant => self.constant(id),
            Expr::Variable(index) => self.variable_types.offset(index),
            Expr::Bound(binder) => self.binder_types[binder.0 as usize],
            Expr::Int(_) => Ty::INT,
            Expr::Real(_) => Ty::REAL,
            Expr::String(..) => Ty::STRING,
            Expr::Annotated(term, written) => {
                let ty = self.annotation(written);
                guarded(|| self.check(term, ty, Reason::Annotation));
                ty
            }
            Expr::Apply(..) | Expr::Lambda(..) | Expr::List(..) => {
                let ty = self.store.fresh(1);
                self.check(id, ty, Reason::Free);
                ty
            }
        }
    }

    fn constant(&mut self, id: ExprId) -> Ty {
        let Some(
            entry @ &ConstantEntry {
                scheme: Some(scheme),
                symbol,
                ..
            },
        ) = self.entries[id.0 as usize]
        else {
            return self.store.fresh(1);
        };
        let instances = self.store.fresh(scheme.variables);
        let carried = if entry.is_overloaded {
            0
        } else {
            scheme.carried
        };
        self.occurrences[id.0 as usize] = Occurrence {
            symbol,
            instances,
            carried,
        };
        if entry.is_overloaded {
            self.overloaded.push(id);
        }
        self.store
            .instantiate(&self.catalogue.types, scheme.ty, instances)
    }

    fn application(&mut self, id: ExprId, head: ExprId, args: Exprs, expected: Ty, reason: Reason) {
        let args = self.tree.list(args);
        let base = self.parameters.len();
        let whole = self.type_of(head);
        let mut result = whole;
        while self.parameters.len() - base < args.len()
            && let Some((parameter, rest)) = self.store.as_function(result)
        {
            self.parameters.push(parameter);
            result = rest;
        }
        let taken = self.parameters.len() - base;
        // One fault gets one message: after it, the rest of this application is passed over.
        if taken < args.len() {
            self.fail(|this| this.too_many_arguments(head, whole, args, taken));
        } else if self.entries[head.0 as usize].is_some_and(|entry| entry.is_overloaded) {
            // The operands say best which of an operator's types is meant.
            if self.arguments(head, args, base) {
                self.require(id, result, expected, reason);
            }
        } else if self.require(id, result, expected, reason) {
            self.arguments(head, args, base);
        }
        self.parameters.truncate(base);
    }

    /// Checks arguments against the parameters from `base` on, and says whether all fit.
    fn arguments(&mut self, head: ExprId, args: &[ExprId], base: usize) -> bool {
        let before = self.faults;
        for (index, &arg) in args.iter().enumerate() {
            self.check(
                arg,
                self.parameters[base + index],
                Reason::Argument(head, index),
            );
        }
        self.faults == before
    }

    fn abstraction(
        &mut self,
        id: ExprId,
        binder: BinderId,
        body: ExprId,
        expected: Ty,
        reason: Reason,
    ) {
        let parameter = match self.tree.binders[binder.0 as usize].ty {
            Some(written) => self.annotation(written),
            None => self.store.fresh(1),
        };
        let result = self.store.fresh(1);
        let function = self.store.construct(ARROW, &[parameter, result]);
        self.require(id, function, expected, reason);
        self.binder_types[binder.0 as usize] = parameter;
        self.check(body, result, Reason::Free);
    }

    fn list(
        &mut self,
        id: ExprId,
        elements: Exprs,
        tail: Option<ExprId>,
        expected: Ty,
        reason: Reason,
    ) {
        let element = self.store.fresh(1);
        let list = self.store.construct(Builtin::TypeList.id(), &[element]);
        self.require(id, list, expected, reason);
        for (index, &one) in self.tree.list(elements).iter().enumerate() {
            self.check(
                one,
                element,
                if index == 0 { reason } else { Reason::Element },
            );
        }
        if let Some(tail) = tail {
            self.check(tail, list, Reason::Tail);
        }
    }

    fn annotation(&mut self, written: TypeExprId) -> Ty {
        let builder = &mut Annotation {
            declared: &self.catalogue.types,
            store: &mut self.store,
            named: &mut self.named_types,
        };
        let (context, exprs, log) = (self.context, &self.tree.types, &mut *self.log);
        let ty = Resolver {
            context,
            exprs,
            builder,
            log,
        }
        .resolve(written);
        self.faults += usize::from(ty.is_none());
        ty.unwrap_or_else(|| self.store.fresh(1))
    }

    fn finish(&mut self, root: ExprId) {
        let whole = self.tree.span(root);
        if self.store.len() > MAX_TYPE_NODES {
            let error = Diagnostic::error(whole, "the types in this term are too large");
            return self.fail(|_| {
                error.note(format!(
                    "the limit is {MAX_TYPE_NODES} symbols in one clause or query"
                ))
            });
        }
        if self.store.has_cycle() {
            return self.fail(|_| {
                Diagnostic::error(whole, "a type in this term would have to contain itself")
            });
        }
        for id in std::mem::take(&mut self.overloaded) {
            self.choose_overload(id);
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
    declared: &'a Arena,
    store: &'b mut Store,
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

    fn expand(&mut self, abbreviation: TermId, args: &[Ty]) -> Ty {
        self.store.expand(self.declared, abbreviation, args)
    }
}
