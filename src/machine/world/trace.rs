//! The tracer's lines.

use super::streams::STD_ERR;
use super::{Cause, World};
use crate::check::Checked;
use crate::machine::print::{Names, Printer};
use crate::typed::{Position, Snapshot};

/// How many bytes of a goal a line shows.
const GOAL_WIDTH: usize = 400;

impl World {
    /// Writes one line to standard error. The one root of `goal` is the whole atom.
    pub fn trace(
        &mut self,
        checked: &Checked,
        (port, depth): (impl std::fmt::Debug, u32),
        at: Option<Position>,
        goal: &Snapshot,
        names: &Names,
    ) -> Result<(), Cause> {
        let printer = Printer {
            program: &checked.program,
            terms: &goal.terms,
            names,
        };
        let text = printer.excerpt(goal.roots[0], GOAL_WIDTH);
        let text = text.replace('\n', "\\n").replace('\r', "\\r");
        let place = at.map(|at| format!("  % {}", checked.locate(at)));
        let line = format!("{port:?} ({depth}) {text}{}\n", place.unwrap_or_default());
        self.output(STD_ERR, line.as_bytes()).map(drop)
    }
}
