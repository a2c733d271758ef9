//! Keeping textbook mode's answers the same as the default's, in form as well as meaning.
//!
//! To solve `F x = f T`, the default gives `T` a scope that includes `x`, and textbook mode binds it
//! to `H x`. A later `G x = T` then binds `T` by default, and leaves `G` alone. As `G x = H x` it
//! would bind `G`, which an answer shows. So `H` records how many of its arguments it was raised
//! over, in the word that holds a type in Huet's mode, and with no others it is bound first.

use super::Unifier;
use super::flexible::raises_oldest_first;
use crate::term::{Cell, Tag};

impl Unifier {
    /// Whether this is textbook mode, and the default would solve a pattern with these arguments
    /// by scopes, if the other side is rigid.
    pub(super) fn would_take_scope(&self, args: &[Cell]) -> bool {
        let levels = args.iter().map(|arg| arg.level());
        self.heap().is_textbook
            && args.iter().all(|arg| arg.is(Tag::Fresh))
            && (levels.clone().is_sorted() || raises_oldest_first(levels))
    }

    /// How many of the first arguments of `var` come from raising.
    fn raised_over(&self, var: Cell) -> usize {
        let record = self.heap().recorded_type(var);
        record
            .filter(|count| count.is(Tag::Int))
            .map_or(0, |count| count.id() as usize)
    }

    /// The record for a variable that replaces `var`, with the `kept` ones of its arguments after
    /// `raised` new ones.
    pub(super) fn raising_record(&self, var: Cell, raised: usize, kept: &[bool]) -> Option<Cell> {
        let earlier = kept.iter().take(self.raised_over(var));
        let count = raised + earlier.filter(|&&is_kept| is_kept).count();
        (count > 0).then(|| Cell::number(count as u32))
    }

    /// Whether `app`, which `var` heads, would be a bare variable by default.
    pub(super) fn is_only_raised(&self, var: Cell, app: Cell) -> bool {
        self.heap().is_textbook && self.raised_over(var) == app.arg_count() as usize
    }
}
