//! Type expressions to types: kinds are looked up and abbreviations expanded.

use hashbrown::{HashMap, HashSet};

use super::arena::{ARROW, Arena};
use super::catalogue::Lexicon;
use super::missing::{Missing, undeclared};
use super::vocabulary::{ConstantEntry, KindMeaning, Scheme, Space, Vocabulary};
use crate::stack::{TooDeep, deeper};
use crate::syntax::{
    Diagnostic, Log, Source, Span, TypeExpr, TypeExprId, TypeExprs, count, quoted, too_deep,
};
use crate::typed::{ConstId, Node, TermId, VarId};

/// A text, and what its names mean.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub source: &'a Source,
    pub lexicon: &'a Lexicon,
    pub vocabulary: &'a Vocabulary,
}

impl<'a> Context<'a> {
    pub fn constant(&self, name: &str) -> Option<&'a ConstantEntry> {
        self.lexicon.constant(self.vocabulary, name)
    }
}

/// Where a resolved type is built: among the declared types, or among those of a clause.
pub(super) trait TypeBuilder<'a> {
    type Type: Copy;

    fn variable(&mut self, name: &'a str, at: Span) -> Result<Self::Type, Diagnostic>;
    fn construct(&mut self, kind: ConstId, args: &[Self::Type]) -> Self::Type;
    fn expand(
        &mut self,
        abbreviation: TermId,
        args: &[Self::Type],
        at: Span,
    ) -> Result<Self::Type, Diagnostic>;
}

pub(super) struct Resolver<'a, 'b, B> {
    pub context: Context<'a>,
    pub exprs: &'b TypeExprs,
    pub builder: &'b mut B,
    pub log: &'b mut Log,
}

impl<'a, B: TypeBuilder<'a>> Resolver<'a, '_, B> {
    /// The type that `id` stands for. If there is none, the reason has been logged.
    pub fn resolve(&mut self, id: TypeExprId) -> Option<B::Type> {
        match &self.exprs[id] {
            &TypeExpr::Variable(at) => self
                .log
                .keep(self.builder.variable(self.context.source.slice(at), at)),
            TypeExpr::Named(name, args) => {
                let meaning = self.look_up(*name, args);
                if meaning == KindMeaning::Unknown
                    && self
                        .backwards(self.context.source.slice(*name), args)
                        .is_some()
                {
                    return None;
                }
                let args = self.resolve_all(args)?;
                match meaning {
                    KindMeaning::Kind(kind) => Some(self.builder.construct(kind, &args)),
                    KindMeaning::Abbreviation(body) => {
                        self.log.keep(self.builder.expand(body, &args, *name))
                    }
                    KindMeaning::Unknown => None,
                }
            }
            TypeExpr::Arrows(args, result) => {
                let args = self.resolve_all(args);
                let result = self.resolve_nested(*result)?;
                Some(args?.into_iter().rfold(result, |result, arg| {
                    self.builder.construct(ARROW, &[arg, result])
                }))
            }
        }
    }

    fn resolve_nested(&mut self, id: TypeExprId) -> Option<B::Type> {
        let resolved = deeper(|| self.resolve(id));
        self.log
            .keep(resolved.map_err(|_| too_deep(self.exprs.first_name(id))))?
    }

    fn resolve_all(&mut self, ids: &[TypeExprId]) -> Option<Vec<B::Type>> {
        let types: Vec<_> = ids
            .iter()
            .filter_map(|&id| self.resolve_nested(id))
            .collect();
        (types.len() == ids.len()).then_some(types)
    }

    /// The advice for ML's `int list`.
    fn backwards(&self, name: &str, args: &[TypeExprId]) -> Option<String> {
        let Context {
            source,
            lexicon,
            vocabulary,
        } = self.context;
        let TypeExpr::Named(last, its_args) = &self.exprs[*args.last()?] else {
            return None;
        };
        let last = source.slice(*last);
        let is_it = its_args.is_empty() && lexicon.kind(vocabulary, last)?.arity > 0;
        let meant = quoted(&format!("{last} {name}"));
        is_it.then(|| format!("a kind comes before its argument, as in {meant}"))
    }

    fn look_up(&mut self, at: Span, args: &[TypeExprId]) -> KindMeaning {
        let given = args.len();
        let Context {
            source,
            lexicon,
            vocabulary,
        } = self.context;
        let name = source.slice(at);
        match lexicon.kind(vocabulary, name) {
            Some(entry)
                if entry.arity as usize == given || entry.meaning == KindMeaning::Unknown =>
            {
                return entry.meaning;
            }
            Some(entry) => {
                let (takes, given) = (
                    count(entry.arity as usize, "argument"),
                    count(given, "argument"),
                );
                let message = format!(
                    "the type {} takes {takes}, but is given {given}",
                    quoted(name)
                );
                let error = Diagnostic::error(at, message).related(entry.at, "it is declared here");
                self.log.add(error.help(self.backwards(name, args)));
            }
            None if vocabulary.is_partial || self.log.is_full() => {}
            None => {
                let missing = Missing {
                    ty: Some(format!("{}type", "type -> ".repeat(given))),
                    ..Missing::new(Space::Kinds, at)
                };
                undeclared(self.context, &missing, self.log);
            }
        }
        KindMeaning::Unknown
    }
}

/// Builds the type of a declaration, numbering its variables as they come.
struct Declared<'a, 'b> {
    arena: &'b mut Arena,
    variables: HashMap<&'a str, VarId>,
    count: u32,
    /// In an abbreviation, which may use its parameters alone.
    is_closed: bool,
}

impl<'a> TypeBuilder<'a> for Declared<'a, '_> {
    type Type = TermId;

    fn variable(&mut self, name: &'a str, at: Span) -> Result<TermId, Diagnostic> {
        if let Some(&known) = self.variables.get(name).filter(|_| name != "_") {
            return Ok(self.arena.variable(known));
        }
        if self.is_closed {
            let error = Diagnostic::error(
                at,
                format!("{} is not a parameter of this abbreviation", quoted(name)),
            );
            return Err(error
                .advise("list the parameters after the name, as in `typeabbrev (bag A) list A.`"));
        }
        let variable = VarId(self.count);
        self.count += 1;
        self.variables.insert(name, variable);
        Ok(self.arena.variable(variable))
    }

    fn construct(&mut self, kind: ConstId, args: &[TermId]) -> TermId {
        self.arena.construct(kind, args)
    }

    fn expand(
        &mut self,
        abbreviation: TermId,
        args: &[TermId],
        at: Span,
    ) -> Result<TermId, Diagnostic> {
        self.arena.admit(at)?;
        self.arena
            .substitute(abbreviation, args)
            .map_err(|_| too_deep(at))
    }
}

impl<'a, 'b> Declared<'a, 'b> {
    fn new(arena: &'b mut Arena) -> Self {
        Declared {
            arena,
            variables: HashMap::new(),
            count: 0,
            is_closed: false,
        }
    }
}

/// Resolves the types in the declarations of one file. What fails has been logged.
pub(super) struct DeclarationTypes<'a> {
    pub context: Context<'a>,
    pub arena: &'a mut Arena,
    pub exprs: &'a TypeExprs,
    pub log: &'a mut Log,
}

impl DeclarationTypes<'_> {
    /// The scheme of the constant declared `at` with the type `ty`.
    pub fn scheme(&mut self, ty: TypeExprId, at: Span) -> Option<Scheme> {
        let (ty, written) = self.build(None, ty, at)?;
        self.log
            .keep(generalise(self.arena, ty, written).map_err(|_| too_deep(at)))
    }

    /// The body of the abbreviation declared `at`.
    pub fn abbreviation(
        &mut self,
        parameters: &[Span],
        body: TypeExprId,
        at: Span,
    ) -> Option<TermId> {
        self.build(Some(parameters), body, at).map(|(body, _)| body)
    }

    /// The type, and how many variables are written in it. They may be limited to `parameters`.
    fn build(
        &mut self,
        parameters: Option<&[Span]>,
        ty: TypeExprId,
        at: Span,
    ) -> Option<(TermId, u32)> {
        let (context, exprs, log) = (self.context, self.exprs, &mut *self.log);
        log.keep(self.arena.admit(at))?;
        let builder = &mut Declared::new(self.arena);
        for &parameter in parameters.unwrap_or_default() {
            let name = context.source.slice(parameter);
            if name != "_" && builder.variables.contains_key(name) {
                let message = format!("the parameter {} is listed twice", quoted(name));
                log.add(Diagnostic::error(parameter, message));
                return None;
            }
            log.keep(builder.variable(name, parameter));
        }
        builder.is_closed = parameters.is_some();
        let ty = Resolver {
            context,
            exprs,
            builder,
            log,
        }
        .resolve(ty)?;
        Some((log.keep(builder.arena.limit(ty, at))?, builder.count))
    }
}

/// Renumbers the variables of `ty`, the carried ones first.
///
/// A variable is carried unless it occurs in a target type that is not a bare variable: the
/// instances of those follow from the type of the place where the constant stands.
fn generalise(arena: &mut Arena, ty: TermId, written: u32) -> Result<Scheme, TooDeep> {
    let (mut order, mut in_target) = (Vec::new(), HashSet::new());
    if written == 0 {
        return Ok(Scheme {
            ty,
            variables: 0,
            carried: 0,
        });
    }
    arena.each_variable(ty, |variable| order.push(variable));
    let (_, target) = arena.target(ty);
    if !matches!(arena.terms.node(target), Node::Var(_)) {
        arena.each_variable(target, |variable| in_target.extend([variable]));
    }
    order.sort_by_key(|variable| in_target.contains(variable));
    let mut renumbered = vec![ty; written as usize];
    for (number, variable) in (0..).zip(&order) {
        renumbered[variable.0 as usize] = arena.variable(VarId(number));
    }
    Ok(Scheme {
        ty: arena.substitute(ty, &renumbered)?,
        variables: order.len() as u32,
        carried: (order.len() - in_target.len()) as u32,
    })
}
