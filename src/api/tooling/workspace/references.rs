//! All the places that name one thing, and giving it another name.
//!
//! A name is one thing in two files if either passes it to the other, through a signature or a
//! preamble line, or if a chain of files does. So if `top` accumulates `a` and `b`, and both export
//! `size`, then `a`'s is `b`'s too, though neither knows of the other. That is why every module of
//! the workspace is read.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::{Cursor, Location, Locator, Workspace};
use crate::check::{Mention, MentionKind, Referent, Survey, is_source, real_path};
use crate::syntax::quoted;

/// A file in a survey, by its number.
type Surveyed<'a> = (&'a Survey, u32);

impl Workspace {
    /// Each place that names what is at the cursor, and what it does there.
    pub fn references(&self, cursor: Cursor) -> Vec<(Location, MentionKind)> {
        let found = self.at(cursor, |survey, _, file, offset| {
            let mention = survey.mention_at(file, offset)?;
            let mut found = Vec::new();
            self.each_file_that_knows(survey, mention, |(survey, _), mentions| {
                let locator = Locator::new(self, &survey.sources);
                found.extend(
                    mentions
                        .iter()
                        .map(|one| (locator.locate(one.span), one.kind)),
                );
            });
            Some(found)
        });
        found.unwrap_or_default()
    }

    /// The name at the cursor, if there is one.
    ///
    /// # Errors
    ///
    /// With the reason, if it plainly cannot be renamed.
    pub fn renamable(&self, cursor: Cursor) -> Result<Option<Location>, String> {
        let found = self.at(cursor, |survey, locator, file, offset| {
            let mention = survey.mention_at(file, offset)?;
            Some(
                self.check_renamable(survey, mention)
                    .map(|()| locator.locate(mention.span)),
            )
        });
        found.transpose()
    }

    /// The places at which to write `new` for the name at the cursor.
    ///
    /// # Errors
    ///
    /// With the reason, if that would break a module or change its meaning.
    pub fn rename(&self, cursor: Cursor, new: &str) -> Result<Vec<Location>, String> {
        let renamed = self.at(cursor, |survey, _, file, offset| {
            Some(self.rename_mention(survey, survey.mention_at(file, offset)?, new))
        });
        renamed.unwrap_or_else(|| Err("there is no name here".into()))
    }

    fn rename_mention(
        &self,
        survey: &Survey,
        mention: Mention,
        new: &str,
    ) -> Result<Vec<Location>, String> {
        let name = survey.text(mention.span);
        self.check_renamable(survey, mention)?;
        if new == name {
            return Ok(Vec::new());
        }
        survey.check_spelling(mention, new)?;
        let (mut places, mut verdicts) = (Vec::new(), Vec::new());
        self.each_file_that_knows(survey, mention, |(survey, file), mentions| {
            verdicts.push(self.check_editable((survey, file), name));
            verdicts.push(survey.check_clash(file, mention.referent, mentions, new));
            let locator = Locator::new(self, &survey.sources);
            places.extend(mentions.iter().map(|one| locator.locate(one.span)));
        });
        Result::from_iter(verdicts).map(|()| places)
    }

    fn check_renamable(&self, survey: &Survey, mention: Mention) -> Result<(), String> {
        let name = survey.text(mention.span);
        match survey.definition(mention) {
            _ if mention.referent == Referent::Module => {
                Err("a module is renamed by renaming its files".into())
            }
            Some(at) => self.check_editable((survey, at.file), name),
            None if survey.describe(mention).is_some() => {
                Err(format!("{} is built in", quoted(name)))
            }
            None => Err(format!("{} is not declared", quoted(name))),
        }
    }

    fn check_editable(&self, (survey, file): Surveyed, name: &str) -> Result<(), String> {
        match self.library_text(&self.path_of(survey.source(file))) {
            Some(_) => Err(format!("{} belongs to the standard library", quoted(name))),
            None => Ok(()),
        }
    }

    /// Visits each file that can name the thing at `mention`, with the mentions that it has.
    fn each_file_that_knows(
        &self,
        first: &Survey,
        mention: Mention,
        mut visit: impl FnMut(Surveyed, &[Mention]),
    ) {
        let (referent, name) = (mention.referent, first.text(mention.span));
        let mut visit = |(survey, file): Surveyed| {
            visit((survey, file), &survey.mentions_of(file, referent, name))
        };
        if let Referent::Local(_) = referent {
            return visit((first, mention.span.file));
        }
        let others = self.survey_the_rest(first);
        let mut files = BTreeMap::new();
        let mut neighbours: BTreeMap<PathBuf, Vec<PathBuf>> = BTreeMap::new();
        for survey in [first].into_iter().chain(&others) {
            for source in survey.files() {
                files
                    .entry(self.identity_of((survey, source.file)))
                    .or_insert((survey, source.file));
            }
            for pair in survey.sharing(referent, name) {
                let [a, b] = <[u32; 2]>::from(pair).map(|file| self.identity_of((survey, file)));
                neighbours.entry(a.clone()).or_default().push(b.clone());
                neighbours.entry(b).or_default().push(a);
            }
        }
        let is_declared =
            |(survey, file): Surveyed| survey.declaration(file, referent, name).is_some();
        if !is_declared((first, mention.span.file)) {
            // A module or a built-in is the same for all who have no namesake of their own.
            return files
                .into_values()
                .filter(|&file| !is_declared(file))
                .for_each(visit);
        }
        let mut to_do = vec![self.identity_of((first, mention.span.file))];
        let mut reached = BTreeSet::new();
        while let Some(file) = to_do.pop() {
            to_do.extend(neighbours.remove(&file).unwrap_or_default());
            reached.insert(file);
        }
        reached.iter().for_each(|file| visit(files[file]));
    }

    fn identity_of(&self, (survey, file): Surveyed) -> PathBuf {
        real_path(&self.path_of(survey.source(file)))
    }

    /// Surveys that take in every module of the workspace that `first` lacks.
    fn survey_the_rest(&self, first: &Survey) -> Vec<Survey> {
        let files_of = |survey: &Survey| {
            Vec::from_iter(
                survey
                    .files()
                    .map(|source| self.identity_of((survey, source.file))),
            )
        };
        let mut covered = BTreeSet::from_iter(files_of(first));
        let mut surveys = Vec::new();
        for path in self.source_files() {
            if covered.insert(real_path(&path)) && self.library_text(&path).is_none() {
                let survey = self.loader.survey(&path);
                covered.extend(files_of(&survey));
                surveys.push(survey);
            }
        }
        surveys
    }

    /// The files under the roots, those in the search path, and the open ones with their neighbours.
    fn source_files(&self) -> impl Iterator<Item = PathBuf> {
        let open = || self.loader.unsaved.keys();
        let searched = self.loader.search_path.iter().map(PathBuf::as_path);
        let shallow = BTreeSet::from_iter(searched.chain(open().filter_map(|path| path.parent())));
        let walks = (self.roots.iter().map(|root| walk(root, usize::MAX)))
            .chain(shallow.into_iter().map(|folder| walk(folder, 1)));
        walks.flatten().chain(open().cloned())
    }
}

/// The modules and signatures down to a depth, but for those in hidden folders.
fn walk(folder: &Path, depth: usize) -> impl Iterator<Item = PathBuf> {
    let is_shown = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let entries = WalkDir::new(folder)
        .max_depth(depth)
        .sort_by_file_name()
        .into_iter();
    let paths = entries
        .filter_entry(is_shown)
        .flatten()
        .map(DirEntry::into_path);
    paths.filter(|path| is_source(path) && path.is_file())
}
