//! What all the files of a program share: symbols, declared types and the built-ins.

use std::sync::Arc;

use hashbrown::HashMap;

use super::arena::{Arena, parts};
use super::namesakes::Namesakes;
use super::resolve::{Context, DeclarationTypes};
use super::vocabulary::{ConstantEntry, KindEntry, KindMeaning, Name, Scheme, Space, Vocabulary};
use crate::syntax::{
    Diagnostic, Kind, Lexer, Log, QUERY_FILE, Source, Sources, Span, is_reserved, parse_type,
    quoted,
};
use crate::typed::{Builtin, ConstId, Fixity, Form};

/// A symbol stands for a name in one name space. Built-ins and host predicates come first, and keep
/// their numbers in the program.
#[derive(Debug, Default)]
pub(super) struct Catalogue {
    /// Declared types. Their kinds are symbols.
    pub types: Arena,
    pub lexicon: Lexicon,
    pub namesakes: Namesakes,
}

#[derive(Debug, Default)]
pub(super) struct Lexicon {
    spellings: Vec<Name>,
    symbols: HashMap<(Space, Name), ConstId>,
    pub prelude: Vocabulary,
    /// The type of each built-in and host predicate, by number. A kind has none.
    pub built_in: Vec<Option<Scheme>>,
    /// Each module that has been read, for messages about hidden names.
    pub modules: Vec<Hiding>,
}

#[derive(Debug)]
pub(super) struct Hiding {
    /// The name of the file that decides what is exported.
    pub signature: String,
    pub vocabulary: Vocabulary,
    pub exported: Vocabulary,
}

impl Lexicon {
    pub fn spelling(&self, symbol: ConstId) -> &Name {
        &self.spellings[symbol.0 as usize]
    }

    pub fn symbol(&mut self, space: Space, name: &Name) -> ConstId {
        *self
            .symbols
            .entry((space, name.clone()))
            .or_insert_with(|| {
                self.spellings.push(name.clone());
                ConstId(self.spellings.len() as u32 - 1)
            })
    }

    pub fn is_built_in(&self, symbol: ConstId) -> bool {
        (symbol.0 as usize) < self.built_in.len()
    }

    pub fn constant<'a>(
        &'a self,
        vocabulary: &'a Vocabulary,
        name: &str,
    ) -> Option<&'a ConstantEntry> {
        let entry = vocabulary
            .constants
            .get(name)
            .or_else(|| self.prelude.constants.get(name));
        entry.map(|entry| &**entry)
    }

    pub fn kind<'a>(&'a self, vocabulary: &'a Vocabulary, name: &str) -> Option<&'a KindEntry> {
        let entry = vocabulary
            .kinds
            .get(name)
            .or_else(|| self.prelude.kinds.get(name));
        entry.map(|entry| &**entry)
    }

    /// The built-in kind with this name and arity.
    pub fn built_in_kind(&self, name: &str, arity: u32) -> Option<Builtin> {
        let entry = self.prelude.kinds.get(name)?;
        match entry.meaning {
            KindMeaning::Kind(symbol) if entry.arity == arity => Builtin::from_id(symbol),
            _ => None,
        }
    }

    fn add_built_in(&mut self, name: &str, scheme: Option<Scheme>) -> (Name, ConstId) {
        let name = Name::from(name);
        self.spellings.push(name.clone());
        self.built_in.push(scheme);
        (name, ConstId(self.built_in.len() as u32 - 1))
    }
}

impl Catalogue {
    /// The built-ins, and the host's predicates with their types.
    pub fn new(
        host_predicates: &[(String, String)],
        sources: &mut Sources,
        log: &mut Log,
    ) -> Catalogue {
        let mut catalogue = Catalogue {
            types: Arena::with_built_in_kinds(),
            ..Catalogue::default()
        };
        let mut parsed = HashMap::new();
        for &builtin in Builtin::ALL {
            if builtin.is_kind() {
                catalogue.add_kind(builtin);
                continue;
            }
            let text = builtin.type_text();
            let scheme = *parsed
                .entry(text)
                .or_insert_with(|| catalogue.parse_built_in(text, log));
            catalogue.add_constant(builtin, scheme, log);
        }
        let constants = &mut catalogue.lexicon.prelude.constants;
        constants.insert("=<".into(), constants["<="].clone());
        for (name, ty) in host_predicates {
            let source = sources.add(format!("type of {name}"), ty.clone());
            let added = catalogue.add_host_predicate(name, &source, log);
            log.keep(added);
        }
        catalogue
    }

    fn add_kind(&mut self, builtin: Builtin) {
        let (name, symbol) = self.lexicon.add_built_in(builtin.name(), None);
        let entry = KindEntry {
            meaning: KindMeaning::Kind(symbol),
            arity: builtin.type_text().matches("->").count() as u32,
            at: None,
        };
        if builtin != Builtin::TypeArrow {
            self.lexicon.prelude.kinds.insert(name, Arc::new(entry));
        }
    }

    fn add_constant(&mut self, builtin: Builtin, scheme: Option<Scheme>, log: &mut Log) {
        let (name, symbol) = self.lexicon.add_built_in(builtin.name(), scheme);
        let entry = match self.lexicon.prelude.constants.get(&name).cloned() {
            Some(on_ints) => {
                let ints = Builtin::ALL[on_ints.symbol.0 as usize].type_text();
                ConstantEntry {
                    scheme: self.parse_built_in(&ints.replace("int", "A"), log),
                    is_overloaded: true,
                    ..(*on_ints).clone()
                }
            }
            None => ConstantEntry {
                fixity: built_in_fixity(&name).map(|fixity| (fixity, None)),
                ..ConstantEntry::new(symbol, scheme, None)
            },
        };
        self.lexicon.prelude.constants.insert(name, Arc::new(entry));
    }

    fn add_host_predicate(
        &mut self,
        name: &str,
        ty: &Source,
        log: &mut Log,
    ) -> Result<(), Diagnostic> {
        let refuse = |why: &str| {
            Diagnostic::error(None, format!("the host predicate {} {why}", quoted(name)))
        };
        let scheme = self.parse_scheme(ty, log);
        let (name, symbol) = self.lexicon.add_built_in(name, scheme);
        let token = Lexer::new(0, &name).next();
        if !token.is_some_and(|token| {
            token.kind == Kind::Constant && token.span.range() == (0..name.len())
        }) {
            return Err(refuse("needs the name of a constant"));
        }
        if self.lexicon.prelude.constants.contains_key(&name) {
            return Err(refuse(
                "has the name of a built-in or of another host predicate",
            ));
        }
        if scheme.is_some_and(|scheme| !self.is_predicate(scheme)) {
            return Err(refuse("needs a type that ends in `o`"));
        }
        self.lexicon
            .prelude
            .constants
            .insert(name, Arc::new(ConstantEntry::new(symbol, scheme, None)));
        Ok(())
    }

    fn parse_built_in(&mut self, text: &str, log: &mut Log) -> Option<Scheme> {
        self.parse_scheme(&Source::new(QUERY_FILE, "", text.to_owned()), log)
    }

    fn parse_scheme(&mut self, source: &Source, log: &mut Log) -> Option<Scheme> {
        let (exprs, ty) = log.keep(parse_type(source))?;
        let context = Context {
            source,
            lexicon: &self.lexicon,
            vocabulary: &self.lexicon.prelude,
        };
        let whole = Span::new(source.file, 0..source.text.len());
        let (arena, exprs) = (&mut self.types, &exprs);
        DeclarationTypes {
            context,
            arena,
            exprs,
            log,
        }
        .scheme(ty, whole)
    }

    pub fn is_predicate(&self, scheme: Scheme) -> bool {
        let (_, target) = self.types.target(scheme.ty);
        parts(&self.types.terms, target).is_some_and(|(kind, _)| kind == Builtin::TypeO.id())
    }
}

/// Whether no program may give `name` a meaning of its own.
pub(super) fn is_fixed(name: &str) -> bool {
    is_reserved(name)
        || matches!(
            name,
            "true" | "fail" | "halt" | "stop" | "not" | "is" | "div" | "<="
        )
}

/// The built-ins that share the name of `symbol`: on ints, on reals, and perhaps on strings.
pub(super) fn overloads(symbol: ConstId) -> impl Iterator<Item = Builtin> {
    let first = symbol.0 as usize;
    let name = Builtin::ALL[first].name();
    Builtin::ALL[first..]
        .iter()
        .copied()
        .filter(move |builtin| builtin.name() == name)
}

pub(super) fn built_in_fixity(name: &str) -> Option<Fixity> {
    let (form, precedence) = match name {
        ":-" => (Form::InfixLeft, 0),
        ";" => (Form::InfixLeft, 100),
        "," => (Form::InfixLeft, 110),
        "&" => (Form::InfixRight, 120),
        "=>" => (Form::InfixRight, 130),
        "=" | "is" | "<" | ">" | ">=" | "<=" => (Form::Infix, 130),
        "::" => (Form::InfixRight, 140),
        "+" | "-" | "^" => (Form::InfixLeft, 150),
        "*" | "/" | "div" | "mod" => (Form::InfixLeft, 160),
        "~" => (Form::Prefix, 256),
        _ => return None,
    };
    Some(Fixity { form, precedence })
}
