//! Copies of modules, and the constants that each copy has to itself.

use std::ops::Range;

use hashbrown::HashMap;

use super::arena::Arena;
use super::catalogue::{Catalogue, built_in_fixity};
use super::hints::goal_span;
use super::modules::Module;
use super::vocabulary::{KindMeaning, Scheme, Vocabulary};
use crate::stack::{TooDeep, deeper};
use crate::syntax::{Diagnostic, Log, Relation, Span, quoted, too_deep};
use crate::typed::{
    Builtin, ClauseId, ConstId, Constant, Fixity, ImportId, Node, Role, TermId, Visibility,
};

/// The most copies of modules in a program.
const MAX_COPIES: u64 = 100_000;
/// The most names in all copies and tokens in second and later copies, taken together.
const MAX_COPIED: u64 = 10_000_000;

/// The constant that each symbol stands for in one copy of a module. Built-ins are not listed.
#[derive(Clone, Debug, Default)]
pub(super) struct Renaming(HashMap<ConstId, ConstId>);

impl Renaming {
    #[inline]
    pub fn apply(&self, symbol: ConstId) -> ConstId {
        if Builtin::from_id(symbol).is_some() {
            return symbol;
        }
        self.0.get(&symbol).copied().unwrap_or(symbol)
    }
}

/// One copy of a module.
pub(super) struct Instance {
    pub module: usize,
    /// The preamble entry that it was made for. The root has none.
    pub named_at: Option<Span>,
    pub renaming: Renaming,
    /// The innermost import that it is part of. Without one, its clauses are always in force.
    pub within: Option<ImportId>,
    /// What the module itself imports.
    pub imports: Range<u32>,
    /// The instances from this index up to its own are those that it brings in.
    pub first_descendant: usize,
    pub clauses: Vec<ClauseId>,
}

pub(super) struct Linker<'a> {
    catalogue: &'a Catalogue,
    modules: &'a [Module],
    pub arena: Arena,
    pub constants: Vec<Constant>,
    /// In the order of trial of their clauses.
    pub instances: Vec<Instance>,
    pub import_count: u32,
}

impl<'a> Linker<'a> {
    pub fn new(catalogue: &'a Catalogue, modules: &'a [Module], log: &mut Log) -> Linker<'a> {
        let mut linker = Linker {
            catalogue,
            modules,
            arena: Arena::default(),
            constants: Vec::new(),
            instances: Vec::new(),
            import_count: 0,
        };
        let mut types = Translation::default();
        for (number, &scheme) in (0..).zip(&catalogue.lexicon.built_in) {
            let symbol = ConstId(number);
            let (role, fixity) = match Builtin::from_id(symbol) {
                Some(builtin) if builtin.is_kind() => (Role::Kind, None),
                Some(builtin) => (Role::Builtin(builtin), built_in_fixity(builtin.name())),
                None => (Role::Host(number - Builtin::ALL.len() as u32), None),
            };
            let declared = Declared {
                symbol,
                role,
                scheme,
                fixity,
                at: None,
            };
            log.keep(linker.add(declared, Visibility::Exported, &mut types));
        }
        linker
    }

    /// Copies the module `root`, of which a query may use `visible`, and all that it brings in.
    pub fn link(&mut self, root: usize, visible: &Vocabulary) -> Result<(), Diagnostic> {
        self.limit_copies(root)?;
        let mut types = Translation::default();
        // The type of a `closed` constant may mention a kind that queries cannot name.
        let kinds = self.modules[root].vocabulary.kinds.clone();
        self.add_missing(
            &Vocabulary {
                kinds,
                ..visible.clone()
            },
            Visibility::Exported,
            &mut types,
        )?;
        self.copy(root, None, types, None)
    }

    fn limit_copies(&self, root: usize) -> Result<(), Diagnostic> {
        let mut copies = vec![0u64; self.modules.len()];
        copies[root] = 1;
        let (mut total, mut copied) = (0u64, 0u64);
        for (index, module) in self.modules.iter().enumerate().rev() {
            let names = module.vocabulary.constants.len() + module.vocabulary.kinds.len();
            let repeats = copies[index].saturating_sub(1);
            let tokens = match repeats {
                0 => 0,
                _ => module.file.count_tokens(&module.source),
            };
            total = total.saturating_add(copies[index]);
            copied = copied
                .saturating_add(copies[index].saturating_mul(names as u64))
                .saturating_add(repeats.saturating_mul(tokens as u64));
            if total > MAX_COPIES || copied > MAX_COPIED {
                let message = format!(
                    "the program holds too many copies of modules, such as {}",
                    quoted(&module.name)
                );
                let header = goal_span(&module.source, 0);
                return Err(Diagnostic::error(header, message)
                    .note("a module is copied once for each path of `accumulate` and `import` lines that leads to it")
                    .note(format!("the limit is {MAX_COPIES} copies, which may repeat {MAX_COPIED} tokens and names"))
                    .advise("accumulate a shared module once, at the top, and use `accum_sig` elsewhere"));
            }
            for child in &module.children {
                copies[child.module] = copies[child.module].saturating_add(copies[index]);
            }
        }
        Ok(())
    }

    /// Makes an instance of a module whose exported symbols are already in `types.renaming`.
    fn copy(
        &mut self,
        index: usize,
        named_at: Option<Span>,
        mut types: Translation,
        within: Option<ImportId>,
    ) -> Result<(), Diagnostic> {
        let module = &self.modules[index];
        self.add_missing(
            &module.vocabulary,
            within.map_or(Visibility::Hidden, Visibility::Imported),
            &mut types,
        )?;
        let renaming = types.renaming;
        let first_descendant = self.instances.len();
        let import_count = module
            .children
            .iter()
            .filter(|child| child.relation == Relation::Import)
            .count();
        let imports = self.import_count..self.import_count + import_count as u32;
        self.import_count = imports.end;
        let mut import_ids = imports.clone().map(ImportId);
        for child in &module.children {
            let shared = declared_in(&self.modules[child.module].exported);
            let shared = shared.map(|declared| (declared.symbol, renaming.apply(declared.symbol)));
            let types = Translation {
                renaming: Renaming(shared.collect()),
                ..Translation::default()
            };
            let within = if child.relation == Relation::Import {
                import_ids.next()
            } else {
                within
            };
            deeper(|| self.copy(child.module, Some(child.named_at), types, within))
                .map_err(|_| too_deep(child.named_at))??;
        }
        self.instances.push(Instance {
            module: index,
            named_at,
            renaming,
            within,
            imports,
            first_descendant,
            clauses: Vec::new(),
        });
        Ok(())
    }

    /// Makes a constant for each symbol of `vocabulary` that has none yet.
    fn add_missing(
        &mut self,
        vocabulary: &Vocabulary,
        visibility: Visibility,
        types: &mut Translation,
    ) -> Result<(), Diagnostic> {
        let is_missing = |declared: &Declared| !types.renaming.0.contains_key(&declared.symbol);
        let mut missing: Vec<_> = declared_in(vocabulary).filter(is_missing).collect();
        // The order of a hash map must not decide how constants are numbered.
        missing.sort_unstable_by_key(|declared| declared.symbol);
        let numbers = (self.constants.len() as u32..).map(ConstId);
        types
            .renaming
            .0
            .extend(missing.iter().map(|declared| declared.symbol).zip(numbers));
        for declared in missing {
            self.add(declared, visibility, types)?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        declared: Declared,
        visibility: Visibility,
        types: &mut Translation,
    ) -> Result<(), Diagnostic> {
        let Declared {
            symbol,
            role,
            scheme,
            fixity,
            at,
        } = declared;
        let ty =
            scheme.map(|scheme| types.translate(&self.catalogue.types, scheme.ty, &mut self.arena));
        let ty = ty.transpose().map_err(|_| too_deep(at));
        self.constants.push(Constant {
            name: Box::from(&**self.catalogue.lexicon.spelling(symbol)),
            role,
            visibility: if role == Role::Kind {
                Visibility::Exported
            } else {
                visibility
            },
            ty: ty.clone().unwrap_or(None),
            type_vars: scheme.map_or(0, |scheme| scheme.variables),
            carried: scheme.map_or(0, |scheme| scheme.carried),
            fixity,
            declared_at: at.map(Span::position),
        });
        ty?;
        at.map_or(Ok(()), |at| self.arena.admit(at))
    }
}

/// A constant or kind of a vocabulary.
struct Declared {
    symbol: ConstId,
    role: Role,
    scheme: Option<Scheme>,
    fixity: Option<Fixity>,
    at: Option<Span>,
}

fn declared_in(vocabulary: &Vocabulary) -> impl Iterator<Item = Declared> {
    let kinds = vocabulary
        .kinds
        .values()
        .filter_map(|entry| match entry.meaning {
            KindMeaning::Kind(symbol) if Builtin::from_id(symbol).is_none() => Some(Declared {
                symbol,
                role: Role::Kind,
                scheme: None,
                fixity: None,
                at: entry.at,
            }),
            _ => None,
        });
    kinds.chain(vocabulary.constants.values().map(|entry| Declared {
        symbol: entry.symbol,
        role: Role::Declared,
        scheme: entry.scheme,
        fixity: entry.fixity(),
        at: entry.at,
    }))
}

/// Copies declared types into the program, under one renaming.
#[derive(Default)]
struct Translation {
    renaming: Renaming,
    done: HashMap<TermId, TermId>,
    /// A stack of the arguments of the types being copied.
    arguments: Vec<TermId>,
}

impl Translation {
    fn translate(&mut self, from: &Arena, ty: TermId, to: &mut Arena) -> Result<TermId, TooDeep> {
        let (kind, args) = match from.terms.spine(ty) {
            (Node::Var(variable), _) => return Ok(to.variable(variable)),
            (Node::Const(kind), args) => (self.renaming.apply(kind), args),
            _ => unreachable!("a type is made of kinds and variables"),
        };
        if args.is_empty() {
            return Ok(to.constant(kind));
        }
        if let Some(&known) = self.done.get(&ty) {
            return Ok(known);
        }
        let base = self.arguments.len();
        for &arg in args {
            let copy = deeper(|| self.translate(from, arg, to))??;
            self.arguments.push(copy);
        }
        let copy = to.construct(kind, &self.arguments[base..]);
        self.arguments.truncate(base);
        self.done.insert(ty, copy);
        Ok(copy)
    }
}
