//! Joining declarations: equal names in one vocabulary are one thing, and must agree.

use std::sync::Arc;

use super::catalogue::Catalogue;
use super::namesakes::tell_apart;
use super::show::show_declared;
use super::store::{Clash, Store};
use super::vocabulary::{ConstantEntry, KindEntry, KindMeaning, Name, Vocabulary};
use crate::syntax::{Diagnostic, Log, Promise, Relation, Span, count, quoted};
use crate::typed::Fixity;

pub(super) struct Merger<'a> {
    pub catalogue: &'a Catalogue,
    pub vocabulary: &'a mut Vocabulary,
    pub log: &'a mut Log,
}

impl Merger<'_> {
    /// Adds what a preamble line brings. `own` is the signature of the module that has the line.
    pub fn add_signature(
        &mut self,
        other: &Vocabulary,
        relation: Relation,
        own: Option<&Vocabulary>,
    ) {
        let is_partial = self.vocabulary.is_partial || other.is_partial;
        if self.vocabulary.constants.is_empty()
            && self.vocabulary.kinds.is_empty()
            && relation != Relation::UseSig
        {
            *self.vocabulary = other.clone();
        } else {
            for (name, entry) in &other.kinds {
                self.add_kind(name, entry.clone());
            }
            for (name, entry) in &other.constants {
                self.add_constant(name, as_brought(entry, relation));
                self.settle_fixity(
                    name,
                    own.and_then(|own| own.constants.get(name)).unwrap_or(entry),
                );
            }
        }
        self.vocabulary.is_partial = is_partial;
        self.vocabulary.has_promises |= other.has_promises;
    }

    /// The lack of a fixity wins too: that in the module's own signature, or else in the latest.
    fn settle_fixity(&mut self, name: &str, deciding: &ConstantEntry) {
        if deciding.fixity.is_none() && self.vocabulary.constants[name].fixity.is_some() {
            Arc::make_mut(&mut self.vocabulary.constants[name]).fixity = None;
        }
    }

    pub fn add_kind(&mut self, name: &Name, later: Arc<KindEntry>) {
        match self
            .vocabulary
            .kinds
            .get(name)
            .filter(|earlier| earlier.meaning != KindMeaning::Unknown)
        {
            None => drop(self.vocabulary.kinds.insert(name.clone(), later)),
            Some(earlier) if (earlier.meaning, earlier.arity) == (later.meaning, later.arity) => {}
            Some(_) if later.meaning == KindMeaning::Unknown => {}
            Some(earlier) => {
                let message = format!("the declarations of the type {} disagree", quoted(name));
                let error = Diagnostic::error(later.at, message).label(self.describe(&later));
                self.log
                    .add(error.related(earlier.at, self.describe(earlier)));
            }
        }
    }

    fn describe(&self, entry: &KindEntry) -> String {
        let arguments = count(entry.arity as usize, "argument");
        match entry.meaning {
            KindMeaning::Abbreviation(body) => {
                let body = show_declared(self.catalogue, body, entry.arity);
                format!("here it takes {arguments} and stands for `{body}`")
            }
            _ => format!("here it is a kind with {arguments}"),
        }
    }

    pub fn add_constant(&mut self, name: &Name, later: Arc<ConstantEntry>) {
        let Some(earlier) = self.vocabulary.constants.get(name) else {
            self.vocabulary.constants.insert(name.clone(), later);
            return;
        };
        if Arc::ptr_eq(earlier, &later) {
            return;
        }
        self.log.keep(same_type(
            (self.catalogue, self.vocabulary),
            name,
            earlier,
            &later,
        ));
        if let Some(fixity) = later.fixity {
            self.log.keep(same_fixity(name, earlier, fixity));
        }
        let defines = |entry: &ConstantEntry| {
            entry
                .promise
                .filter(|(promise, _)| *promise == Promise::ExportDef)
        };
        let joined = ConstantEntry {
            fixity: earlier.fixity.or(later.fixity),
            promise: defines(earlier)
                .or(defines(&later))
                .or(earlier.promise)
                .or(later.promise),
            ..**earlier
        };
        if (joined.fixity, joined.promise) != (earlier.fixity, earlier.promise) {
            self.vocabulary
                .constants
                .insert(name.clone(), Arc::new(joined));
        }
    }
}

/// `entry` as a preamble line passes it on.
fn as_brought(entry: &Arc<ConstantEntry>, relation: Relation) -> Arc<ConstantEntry> {
    let mut entry = entry.clone();
    if let (Relation::UseSig, Some((Promise::ExportDef, at))) = (relation, entry.promise) {
        Arc::make_mut(&mut entry).promise = Some((Promise::UseOnly, at));
    }
    entry
}

fn same_type(
    (catalogue, vocabulary): (&Catalogue, &Vocabulary),
    name: &str,
    earlier: &ConstantEntry,
    later: &ConstantEntry,
) -> Result<(), Diagnostic> {
    let (Some(first), Some(second)) = (earlier.scheme, later.scheme) else {
        return Ok(());
    };
    if first == second {
        return Ok(());
    }
    let [shown_first, shown_second] =
        [first, second].map(|scheme| show_declared(catalogue, scheme.ty, scheme.variables));
    let error = Diagnostic::error(
        later.at,
        format!("{} is declared with two different types", quoted(name)),
    )
    .label(format!("here it has type `{shown_second}`"))
    .related(earlier.at, format!("here it has type `{shown_first}`"));
    let mut store = Store::new(&catalogue.types);
    let [first, second] = [first, second].map(|scheme| {
        let variables = store.fresh(scheme.variables);
        store.instantiate(scheme.ty, variables)
    });
    Err(match store.unify(first, second) {
        Err(Clash::Different(one, other)) => {
            tell_apart(error, (&catalogue.lexicon, vocabulary), (one, other))
        }
        _ => error,
    })
}

pub(super) fn same_fixity(
    name: &str,
    earlier: &ConstantEntry,
    (fixity, at): (Fixity, Option<Span>),
) -> Result<(), Diagnostic> {
    match earlier.fixity {
        Some((first, first_at)) if first != fixity => {
            let error = Diagnostic::error(
                at,
                format!("{} is given two different fixities", quoted(name)),
            );
            Err(error
                .label(fixity.describe())
                .related(first_at, first.describe()))
        }
        _ => Ok(()),
    }
}
