//! What each name in a file stands for, for an editor.
//!
//! A survey is a pass of its own, so an ordinary load records nothing for it. It reads the modules
//! as a load does, and goes through the text of a file only when it is asked about that file. It
//! never fails: a faulty statement is read as far as it can be.

mod clash;
mod complete;
mod declarations;
mod describe;
mod links;
mod mentions;
mod restarts;
mod statements;

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::Path;

use super::Loader;
use super::catalogue::Catalogue;
use super::infer::{Typed, infer};
use super::modules::Graph;
use super::vocabulary::Space;
use crate::syntax::{Diagnostics, Source, Sources, Span, Token};
use crate::typed::Fixity;
use declarations::Declarations;
pub use describe::{Category, Description};
use links::ReadFile;
pub use mentions::MentionKind;
use mentions::Mentions;
pub(crate) use mentions::{Mention, Referent};

/// A module or signature, and all the files that it needs.
pub(crate) struct Survey {
    catalogue: Catalogue,
    pub sources: Sources,
    /// By file number.
    files: BTreeMap<u32, SurveyedFile>,
}

struct SurveyedFile {
    read: ReadFile,
    declarations: OnceCell<Declarations>,
    mentions: OnceCell<Mentions>,
}

impl Loader {
    pub fn survey(&self, module: &Path) -> Survey {
        let survey = self.survey_as_written(module);
        match self.with_restarts(&survey) {
            Some(loader) => loader.survey_as_written(module),
            None => survey,
        }
    }

    /// The errors and warnings of a load in which no faulty statement hides the one after it.
    pub fn diagnose(&self, module: &Path) -> Diagnostics {
        let outcome = self.load(Some(module)).or_else(|errors| {
            let survey =
                restarts::may_need_restarts(&errors).then(|| self.survey_as_written(module));
            let loader = survey.and_then(|survey| self.with_restarts(&survey));
            loader.ok_or(errors)?.load(Some(module))
        });
        outcome.map_or_else(|errors| errors, |checked| checked.warnings)
    }

    fn survey_as_written(&self, module: &Path) -> Survey {
        let mut graph = Graph::new(self);
        graph.read_root(module);
        let files = graph.read_files().map(|read| {
            let file = SurveyedFile {
                read,
                declarations: OnceCell::new(),
                mentions: OnceCell::new(),
            };
            (file.read.file, file)
        });
        Survey {
            files: files.collect(),
            catalogue: graph.catalogue,
            sources: graph.sources,
        }
    }
}

impl Survey {
    pub fn files(&self) -> impl Iterator<Item = &Source> {
        self.files.keys().map(|&file| self.source(file))
    }

    pub fn source(&self, file: u32) -> &Source {
        &self.sources.files()[file as usize]
    }

    pub fn text(&self, span: Span) -> &str {
        self.source(span.file).slice(span)
    }

    /// The name that holds `offset`, or else the one that ends there.
    pub fn mention_at(&self, file: u32, offset: u32) -> Option<Mention> {
        let mentions = &self.mentions(file).list;
        let after = mentions.partition_point(|mention| mention.span.start <= offset);
        let mention = mentions[..after].last()?;
        (offset <= mention.span.end).then_some(*mention)
    }

    /// Each place in a file where `name` stands for `referent`.
    pub fn mentions_of(&self, file: u32, referent: Referent, name: &str) -> Vec<Mention> {
        if !self.source(file).text.contains(name) {
            return Vec::new();
        }
        let is_it = |one: &Mention| one.referent == referent && self.text(one.span) == name;
        let mentions = self.mentions(file).list.iter().copied();
        mentions.filter(is_it).collect()
    }

    /// Where a name is declared or bound. That of a module is the start of its file.
    pub fn definition(&self, mention: Mention) -> Option<Span> {
        let (file, name) = (mention.span.file, self.text(mention.span));
        match mention.referent {
            Referent::Local(index) => Some(self.mentions(file).locals[index].first),
            Referent::Module => {
                // The name in a header leads to the module's signature.
                let is_header = mention.kind == MentionKind::Declares;
                let named_at = (!is_header).then_some(mention.span);
                let mut links = self.files[&file].read.links.iter();
                let link = links.find(|link| link.named_at == named_at)?;
                Some(Span::new(link.named_file, 0..0))
            }
            referent => self.declaration(file, referent, name),
        }
    }

    /// Where the constant or kind that a file knows as `name` is declared. A built-in is not.
    pub fn declaration(&self, file: u32, referent: Referent, name: &str) -> Option<Span> {
        let space = referent.space()?;
        let at = self.files[&file]
            .read
            .vocabulary
            .declaration(space, name)??;
        // The checker takes every name in a faulty declaration to be declared there.
        let is_sound = || self.declarations(at.file).find(space, at).is_some();
        (!self.is_built_in(space, name) || is_sound()).then_some(at)
    }

    /// The pairs of files in which `name` is one thing, because the second passes it to the first.
    pub fn sharing(&self, referent: Referent, name: &str) -> Vec<(u32, u32)> {
        let mut pairs = Vec::new();
        for (&file, surveyed) in &self.files {
            let links = surveyed.read.links.iter().filter(|link| {
                (referent.space())
                    .is_some_and(|space| link.brought.declaration(space, name).is_some())
            });
            pairs.extend(links.map(|link| (file, link.signature_file)));
        }
        pairs
    }

    fn fixity(&self, file: u32, name: &str) -> Option<Fixity> {
        let vocabulary = &self.files[&file].read.vocabulary;
        self.catalogue.lexicon.constant(vocabulary, name)?.fixity()
    }

    /// Types a clause, which may lack its full stop.
    fn infer(&self, clause: &[Token]) -> Option<Typed<'_>> {
        let file = clause[0].span.file;
        let known = (&self.catalogue, &self.files[&file].read.vocabulary);
        infer(known, self.source(file), &statements::stopped(clause))
    }

    fn is_built_in(&self, space: Space, name: &str) -> bool {
        let prelude = &self.catalogue.lexicon.prelude;
        prelude.declaration(space, name).is_some()
    }

    fn declarations(&self, file: u32) -> &Declarations {
        let surveyed = &self.files[&file];
        let find = || Declarations::new(self.source(file), surveyed.read.kind);
        surveyed.declarations.get_or_init(find)
    }

    fn mentions(&self, file: u32) -> &Mentions {
        let mentions = &self.files[&file].mentions;
        mentions.get_or_init(|| Mentions::new(self, file))
    }
}
