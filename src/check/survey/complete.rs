//! The names that can be written at a place.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::super::search::{Site, kind_of};
use super::super::{Loader, library_modules};
use super::mentions::{LocalSort, place_in_declaration};
use super::statements::{is_name, keyword};
use super::{Category, Description, Referent, Survey};
use crate::syntax::{FileKind, Keyword, Kind, Lexer, Span, Token};

/// The keywords that start a statement after the header.
const KEYWORDS: &str = "accumulate import accum_sig use_sig kind type typeabbrev local localkind \
    closed exportdef useonly infix infixl infixr prefix prefixr postfix postfixl";

impl Survey {
    /// The word that is being typed at `offset`, which may be empty, and what it may become.
    pub fn completions(&self, loader: &Loader, file: u32, offset: u32) -> (Span, Vec<Description>) {
        let statements = &self.mentions(file).statements;
        let started = statements.partition_point(|tokens| tokens[0].span.start < offset);
        let statement = statements[..started]
            .last()
            .map_or(&[][..], |tokens| tokens);
        let mut before = &statement[..statement.partition_point(|token| token.span.start < offset)];
        let mut word = Span::new(file, offset as usize..offset as usize);
        if self.is_in_comment_or_string(file, before.last(), offset) {
            return (word, Vec::new());
        }
        if let [earlier @ .., last] = before
            && offset <= last.span.end
            && (is_name(last) || matches!(last.kind, Kind::Keyword(_)))
        {
            (word.start, before) = (last.span.start, earlier);
        }
        let Some(last) = before.last().filter(|last| last.kind != Kind::FullStop) else {
            let keywords = KEYWORDS
                .split(' ')
                .map(|word| Description::bare(word, Category::Keyword));
            let mut candidates = self.globals(file, Referent::Constant);
            candidates.extend(keywords);
            return (word, candidates);
        };
        let referent = match keyword(before) {
            Some(Keyword::Module | Keyword::Sig) => return (word, Vec::new()),
            Some(Keyword::Preamble(relation)) => {
                let path = Path::new(&self.source(file).name);
                return (word, loader.modules_for(path, relation.brings_clauses()));
            }
            Some(keyword) => place_in_declaration(keyword, before).0,
            None if matches!(last.kind, Kind::Colon | Kind::Keyword(Keyword::Arrow)) => {
                Referent::Kind
            }
            None => Referent::Constant,
        };
        let mut candidates = self.locals(last.span, word, referent == Referent::Kind);
        candidates.extend(self.globals(file, referent));
        // An inner binder hides what has its name.
        let mut seen = BTreeSet::new();
        candidates.retain(|candidate| seen.insert(candidate.name.clone()));
        (word, candidates)
    }

    fn is_in_comment_or_string(&self, file: u32, last: Option<&Token>, offset: u32) -> bool {
        let text = &self.source(file).text;
        let start = last.map_or(0, |token| token.span.start as usize);
        // If a bracket typed here would not be a token, then nothing would.
        let probe = format!("{})", &text[start..offset as usize]);
        let last = Lexer::new(file, &probe).last();
        !last.is_some_and(|token| {
            token.kind == Kind::CloseParen && token.span.end as usize == probe.len()
        })
    }

    /// The locals that can be named after the token `previous`, innermost first.
    fn locals(&self, previous: Span, word: Span, in_type: bool) -> Vec<Description> {
        let mentions = self.mentions(previous.file);
        let is_written_elsewhere = |index| {
            let mut all = mentions.list.iter();
            all.any(|one| one.referent == Referent::Local(index) && one.span.start != word.start)
        };
        let locals = mentions.locals.iter().enumerate().rev();
        let visible = locals.filter(|&(index, local)| {
            local.reach.range().contains(&(previous.start as usize))
                && (local.sort == LocalSort::TypeVariable) == in_type
                && self.text(local.first) != "_"
                && (local.first.start != word.start || is_written_elsewhere(index))
        });
        let described = visible.map(|(_, local)| self.describe_local(local));
        described
            .map(|one| Description {
                comment: None,
                ..one
            })
            .collect()
    }

    /// The declared constants or kinds, and then the built-in ones.
    fn globals(&self, file: u32, referent: Referent) -> Vec<Description> {
        let vocabularies = [
            &self.files[&file].read.vocabulary,
            &self.catalogue.lexicon.prelude,
        ];
        let [declared, built_in] = vocabularies.map(|vocabulary| {
            BTreeSet::from_iter(
                referent
                    .space()
                    .into_iter()
                    .flat_map(|space| vocabulary.names(space)),
            )
        });
        let names = declared.iter().chain(built_in.difference(&declared));
        names
            .filter_map(|name| self.describe_global(file, referent, name))
            .collect()
    }
}

impl Loader {
    /// The modules, or else the signatures, that a preamble line in the file at `path` can name.
    fn modules_for(&self, path: &Path, needs_clauses: bool) -> Vec<Description> {
        let beside = Site::Folder(path.parent().unwrap_or(path).to_owned());
        let mut files: Vec<PathBuf> = Vec::new();
        for site in self.places(Some(&beside)) {
            if let Site::Folder(folder) = site {
                let folder = Path::new(".").join(folder);
                let entries = fs::read_dir(&folder).into_iter().flatten().flatten();
                files.extend(entries.map(|entry| entry.path()));
                let real = folder.canonicalize().ok();
                let unsaved = self
                    .unsaved
                    .keys()
                    .filter(|file| file.parent() == real.as_deref());
                files.extend(unsaved.cloned());
            }
        }
        let fits = |kind| kind == FileKind::Module || !needs_clauses;
        let own = files.iter().filter(|file| kind_of(file).is_some_and(fits));
        let names = own.filter_map(|file| file.file_stem()?.to_str());
        let names = BTreeSet::from_iter(names.chain(library_modules().map(|name| name as &str)));
        let others = names
            .into_iter()
            .filter(|&name| path.file_stem().is_none_or(|own| own != name));
        others
            .map(|name| Description::bare(name, Category::Module))
            .collect()
    }
}
