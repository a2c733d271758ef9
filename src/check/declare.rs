//! The declarations of one file, added to the vocabulary that its preamble has built.
//!
//! Declarations hold for the whole file, so they are taken by sort and not in order: kinds, then
//! abbreviations, then types, and last what is said about constants that have a type.

use std::sync::Arc;

use super::catalogue::{Catalogue, is_fixed, overloads};
use super::merge::{Merger, same_fixity};
use super::missing::Missing;
use super::namesakes::joined_warning;
use super::resolve::{Context, DeclarationTypes};
use super::vocabulary::{ConstantEntry, KindEntry, KindMeaning, Name, Scheme, Space, Vocabulary};
use crate::syntax::{
    Declaration, Diagnostic, File, Log, Meaning, Promise, Source, Span, is_reserved, quoted,
};
use crate::typed::{Fixity, Form};

const HIGHEST_PRECEDENCE: u16 = 255;

/// What sort of file is being read.
#[derive(Clone, Copy)]
pub(super) enum Setting<'a> {
    Signature,
    /// A module, with its signature if it has one.
    Module(Option<&'a Vocabulary>),
}

pub(super) struct Declarer<'a> {
    pub catalogue: &'a mut Catalogue,
    pub vocabulary: &'a mut Vocabulary,
    pub source: &'a Source,
    pub file: &'a File,
    pub setting: Setting<'a>,
    pub log: &'a mut Log,
}

impl Declarer<'_> {
    pub fn run(mut self) {
        self.vocabulary.is_partial |= self.file.lacks_preamble;
        let declarations = &self.file.declarations;
        declarations
            .iter()
            .for_each(|declaration| self.kinds(declaration));
        self.file
            .spoilt
            .iter()
            .for_each(|&name| self.spoil_kind(name));
        declarations
            .iter()
            .for_each(|declaration| self.abbreviation(declaration));
        declarations
            .iter()
            .for_each(|declaration| self.types(declaration));
        self.file
            .spoilt
            .iter()
            .for_each(|&name| self.spoil_constant(name));
        for declaration in declarations {
            for &name in &declaration.names {
                let qualified = self.qualify(name, &declaration.meaning);
                self.log.keep(qualified);
            }
        }
    }

    fn name(&self, at: Span) -> Name {
        self.source.slice(at).into()
    }

    fn context(&self) -> Context<'_> {
        Context {
            source: self.source,
            lexicon: &self.catalogue.lexicon,
            vocabulary: self.vocabulary,
        }
    }

    fn resolver(&mut self) -> DeclarationTypes<'_> {
        DeclarationTypes {
            context: Context {
                source: self.source,
                lexicon: &self.catalogue.lexicon,
                vocabulary: self.vocabulary,
            },
            arena: &mut self.catalogue.types,
            exprs: &self.file.types,
            log: self.log,
        }
    }

    fn merger(&mut self) -> Merger<'_> {
        Merger {
            catalogue: self.catalogue,
            vocabulary: self.vocabulary,
            log: self.log,
        }
    }

    fn add_kind(&mut self, name: &Name, meaning: KindMeaning, arity: u32, at: Span) {
        let at = Some(at);
        self.merger()
            .add_kind(name, Arc::new(KindEntry { meaning, arity, at }));
    }

    fn kinds(&mut self, declaration: &Declaration) {
        let (Meaning::Kind(arity) | Meaning::LocalKind(Some(arity))) = declaration.meaning else {
            return;
        };
        for &at in &declaration.names {
            let name = self.name(at);
            let symbol = match self.catalogue.lexicon.built_in_kind(&name, arity) {
                Some(builtin) if self.catalogue.namesakes.declare(builtin) => {
                    self.log.add(joined_warning(builtin, at));
                    builtin.id()
                }
                _ => self.catalogue.lexicon.symbol(Space::Kinds, &name),
            };
            self.add_kind(&name, KindMeaning::Kind(symbol), arity, at);
        }
    }

    fn abbreviation(&mut self, declaration: &Declaration) {
        let (Meaning::Abbreviation(parameters, body), &[at]) =
            (&declaration.meaning, &declaration.names[..])
        else {
            return;
        };
        let body = self.resolver().abbreviation(parameters, *body, at);
        let meaning = body.map_or(KindMeaning::Unknown, KindMeaning::Abbreviation);
        self.add_kind(&self.name(at), meaning, parameters.len() as u32, at);
    }

    fn types(&mut self, declaration: &Declaration) {
        let Some(ty) = declaration.meaning.ty() else {
            return;
        };
        let scheme = self.resolver().scheme(ty, declaration.names[0]);
        for &at in &declaration.names {
            let name = self.name(at);
            if !is_fixed(&name) {
                let symbol = self.catalogue.lexicon.symbol(Space::Constants, &name);
                self.merger().add_constant(
                    &name,
                    Arc::new(ConstantEntry::new(symbol, scheme, Some(at))),
                );
            } else if scheme.is_some_and(|scheme| !self.repeats_built_in(&name, scheme)) {
                self.log.add(self.redeclared(at));
            }
        }
    }

    /// The built-in `name`, if this file may repeat its declaration.
    fn repeatable(&self, name: &str) -> Option<&ConstantEntry> {
        let is_allowed = matches!(self.setting, Setting::Module(_)) && !is_reserved(name);
        self.catalogue
            .lexicon
            .constant(self.vocabulary, name)
            .filter(|entry| is_allowed && entry.at.is_none())
    }

    fn repeats_built_in(&self, name: &str, scheme: Scheme) -> bool {
        let built_in = &self.catalogue.lexicon.built_in;
        self.repeatable(name).is_some_and(|entry| {
            entry.scheme == Some(scheme)
                || overloads(entry.symbol).any(|one| built_in[one as usize] == Some(scheme))
        })
    }

    fn redeclared(&self, at: Span) -> Diagnostic {
        let name = quoted(self.source.slice(at));
        Diagnostic::error(at, format!("the built-in {name} cannot be declared anew"))
            .advise("choose another name")
    }

    fn spoil_kind(&mut self, at: Span) {
        let name = self.name(at);
        if self
            .catalogue
            .lexicon
            .kind(self.vocabulary, &name)
            .is_none()
        {
            self.add_kind(&name, KindMeaning::Unknown, 0, at);
        }
    }

    fn spoil_constant(&mut self, at: Span) {
        let name = self.name(at);
        if !is_fixed(&name) {
            let symbol = self.catalogue.lexicon.symbol(Space::Constants, &name);
            let entry = ConstantEntry::new(symbol, None, Some(at));
            let entry = self
                .vocabulary
                .constants
                .entry(name)
                .or_insert(Arc::new(entry));
            Arc::make_mut(entry).scheme = None;
        }
    }

    /// Takes in what a declaration says about the name `at`, beyond its kind or type.
    fn qualify(&mut self, at: Span, meaning: &Meaning) -> Result<(), Diagnostic> {
        let name = self.source.slice(at);
        let space = match meaning {
            Meaning::Kind(_) | Meaning::Abbreviation(..) | Meaning::Type(_) => return Ok(()),
            Meaning::LocalKind(_) => Space::Kinds,
            _ if self.restates_built_in(name, meaning) => return Ok(()),
            _ if is_fixed(name) => return Err(self.redeclared(at)),
            _ => Space::Constants,
        };
        if self.vocabulary.declaration(space, name).is_none() {
            let is_news = !self.vocabulary.is_partial
                && self.log.is_first_complaint(space.noun(), at, self.source);
            return if is_news {
                Err(self.lacks_declaration(space, at))
            } else {
                Ok(())
            };
        }
        match *meaning {
            Meaning::Fixity(form, precedence) => self.fixity(at, form, precedence),
            Meaning::Promise(promise, _) => self.promise(at, promise),
            Meaning::Local(_) => self.local(at),
            _ => Ok(()),
        }
    }

    /// Whether `meaning` says nothing new about a built-in that this file may repeat.
    fn restates_built_in(&mut self, name: &str, meaning: &Meaning) -> bool {
        let Some(fixity) = self.repeatable(name).map(ConstantEntry::fixity) else {
            return false;
        };
        match *meaning {
            Meaning::Fixity(form, precedence) => fixity == Some(self.read_fixity(form, precedence)),
            Meaning::Local(_) | Meaning::Closed(_) => is_fixed(name),
            _ => false,
        }
    }

    fn lacks_declaration(&self, space: Space, at: Span) -> Diagnostic {
        let name = self.source.slice(at);
        if self
            .catalogue
            .lexicon
            .prelude
            .declaration(space, name)
            .is_none()
        {
            return Missing::new(space, at).error(self.context());
        }
        let error = Diagnostic::error(
            at,
            format!(
                "{} is built in, and this file does not declare it",
                quoted(name)
            ),
        );
        error.advise("a `type` or `kind` declaration makes a new one of that name")
    }

    fn read_fixity(&mut self, form: Form, at: Span) -> Fixity {
        let written = self
            .source
            .slice(at)
            .parse()
            .ok()
            .filter(|&number| number <= HIGHEST_PRECEDENCE);
        let precedence = written.unwrap_or_else(|| {
            self.log.add(Diagnostic::error(
                at,
                format!("a precedence must be from 0 to {HIGHEST_PRECEDENCE}"),
            ));
            HIGHEST_PRECEDENCE
        });
        Fixity { form, precedence }
    }

    fn fixity(&mut self, at: Span, form: Form, precedence: Span) -> Result<(), Diagnostic> {
        let name = self.source.slice(at);
        let fixity = (self.read_fixity(form, precedence), Some(at));
        let entry = Arc::make_mut(&mut self.vocabulary.constants[name]);
        same_fixity(name, entry, fixity)?;
        entry.fixity.get_or_insert(fixity);
        let (operands, needs) = match form {
            Form::Infix | Form::InfixLeft | Form::InfixRight => (2, "two arguments"),
            _ => (1, "an argument"),
        };
        if entry
            .scheme
            .take_if(|scheme| self.catalogue.types.target(scheme.ty).0 < operands)
            .is_some()
        {
            let error = Diagnostic::error(
                at,
                format!("the operator {} must take {needs}", quoted(name)),
            );
            return Err(error.related(entry.at, "its type is declared here"));
        }
        Ok(())
    }

    fn promise(&mut self, at: Span, promise: Promise) -> Result<(), Diagnostic> {
        let (name, keyword) = (self.source.slice(at), promise.keyword());
        let entry = &self.vocabulary.constants[name];
        if entry
            .scheme
            .is_some_and(|scheme| !self.catalogue.is_predicate(scheme))
        {
            let error = Diagnostic::error(
                at,
                format!(
                    "`{keyword}` needs a predicate, and {} is not one",
                    quoted(name)
                ),
            );
            return Err(error.note("the type of a predicate ends in `o`"));
        }
        let earlier = match self.setting {
            Setting::Module(Some(own)) => own.constants.get(name).and_then(|entry| entry.promise),
            Setting::Module(None) => entry.promise.filter(|(_, earlier)| earlier.file == at.file),
            Setting::Signature => entry.promise,
        };
        match (earlier, self.setting) {
            (Some((other, other_at)), _) if other != promise => {
                let error = Diagnostic::error(
                    at,
                    format!("{} cannot be both `exportdef` and `useonly`", quoted(name)),
                );
                Err(error.related(other_at, format!("this makes it `{}`", other.keyword())))
            }
            (None, Setting::Module(Some(_))) => {
                let message = format!(
                    "the signature does not declare {} as `{keyword}`",
                    quoted(name)
                );
                Err(Diagnostic::error(at, message).note(format!(
                    "in a module, `{keyword}` can only repeat the signature"
                )))
            }
            _ => {
                Arc::make_mut(&mut self.vocabulary.constants[name]).promise = Some((promise, at));
                self.vocabulary.has_promises = true;
                Ok(())
            }
        }
    }

    fn local(&self, at: Span) -> Result<(), Diagnostic> {
        let name = self.source.slice(at);
        let Setting::Module(Some(own)) = self.setting else {
            return Ok(());
        };
        own.constants.get(name).map_or(Ok(()), |exported| {
            let error = Diagnostic::error(
                at,
                format!("{} is exported, so it cannot be `local`", quoted(name)),
            );
            Err(error.related(exported.at, "the signature exports it here"))
        })
    }
}
