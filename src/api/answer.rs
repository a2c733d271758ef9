//! One answer to a query.

use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;

use super::term::{self, Term};
use crate::check::Checked;
use crate::machine::Solution;
use crate::machine::print::{Names, Printer};
use crate::typed::{Provenance, Snapshot, TermId};

/// The values of a query's variables, and the equations left unsolved. It owns its terms, so it
/// outlives the query.
///
/// It displays as a line for each variable, last variable first, and then the delayed pairs.
#[derive(Clone)]
pub struct Answer {
    checked: Arc<Checked>,
    variables: Arc<[Box<str>]>,
    snapshot: Snapshot,
    names: Names,
    provenance: Provenance,
    /// Whether Huet's search would have something to work on.
    pub(crate) has_flexible_rigid_pair: bool,
}

impl Answer {
    pub(super) fn new(checked: Arc<Checked>, variables: Arc<[Box<str>]>, found: Solution) -> Self {
        Answer {
            names: Names::for_answer(&checked.program, &found.snapshot, &variables),
            snapshot: found.snapshot,
            provenance: Provenance::unique(),
            has_flexible_rigid_pair: found.flexible_rigid,
            checked,
            variables,
        }
    }

    /// The value of the query's variable with this name.
    pub fn get(&self, name: &str) -> Option<Term<'_>> {
        let (_, value) = self.bindings().find(|&(variable, _)| variable == name)?;
        Some(value)
    }

    /// Each named variable with its value, in the order in which they occur in the query.
    pub fn bindings(&self) -> impl DoubleEndedIterator<Item = (&str, Term<'_>)> {
        let pairs = self.variables.iter().zip(&self.snapshot.roots);
        pairs.map(|(name, &value)| (&**name, self.term(value)))
    }

    /// The equations that are still delayed, newest first, each with a flexible side on its left.
    pub fn delayed_pairs(&self) -> impl Iterator<Item = (Term<'_>, Term<'_>)> {
        let sides = self.snapshot.roots[self.variables.len()..].chunks_exact(2);
        sides.map(|pair| (self.term(pair[0]), self.term(pair[1])))
    }

    /// Writes what `Display` shows, but with strings byte for byte.
    pub(crate) fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        // As in Teyjus, a query without variables just succeeds.
        if self.variables.is_empty() {
            return Ok(());
        }
        let mut separator = "";
        for (name, value) in self.bindings().rev() {
            write!(out, "{separator}{name} = ")?;
            value.write_to(out)?;
            separator = "\n";
        }
        for (number, (flexible, other)) in self.delayed_pairs().enumerate() {
            if number == 0 {
                write!(
                    out,
                    "{separator}{separator}The remaining disagreement pairs list:"
                )?;
            }
            out.write_all(b"\n<")?;
            flexible.write_to(out)?;
            out.write_all(b", ")?;
            other.write_to(out)?;
            out.write_all(b">")?;
        }
        Ok(())
    }

    fn term(&self, id: TermId) -> Term<'_> {
        let printer = Printer {
            program: &self.checked.program,
            terms: &self.snapshot.terms,
            names: &self.names,
        };
        Term::new(printer, self.provenance, id)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        term::display(f, |text| self.write_to(text))
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Answer")
            .field("bindings", &Vec::from_iter(self.bindings()))
            .field("delayed_pairs", &Vec::from_iter(self.delayed_pairs()))
            .finish()
    }
}
