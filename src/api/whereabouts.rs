//! Where a run ended early: the line to show, and the chain of calls in words.

use crate::check::Checked;
use crate::machine::Caller;
use crate::typed::Position;

/// How many calls are listed at each end of a long chain.
const CHAIN_END: usize = 6;
/// How many goals are named, of those of which one was running.
const MOST_ALTERNATIVES: usize = 4;

/// The goal to point at, which is the innermost that is known to be the user's, and the notes.
pub(super) fn whereabouts(
    checked: &Checked,
    callers: &[Caller],
) -> (Option<Position>, Vec<String>) {
    let links = Vec::from_iter(callers.chunk_by(|_, next| next.is_alternative));
    let is_users = |link: &&[Caller]| matches!(link, [only] if !checked.is_in_library(only.at));
    let Some(shown) = links.iter().position(is_users).or(links.first().map(|_| 0)) else {
        return (None, Vec::new());
    };
    let name = |caller: &Caller| Some(&checked.program.constant(caller.predicate?).name);
    let is_in_query = |caller: &Caller| checked.locate(caller.at).line == 0;
    let mut notes = Vec::new();
    for (index, link) in links.iter().enumerate() {
        let (first, from_end) = (&link[0], links.len() - index);
        let place = |caller: &Caller| match name(caller) {
            Some(name) => format!("`{name}` at {}", checked.locate(caller.at)),
            None if is_in_query(caller) => "the query".into(),
            None => format!("an assumed clause at {}", checked.locate(caller.at)),
        };
        let times = match first.count {
            1 => String::new(),
            count => format!(" ({count} times)"),
        };
        if index == 0 && shown == 0 {
            notes.extend(name(first).map(|name| format!("in a clause for `{name}`{times}")));
        } else if index == 0 {
            notes.push(format!("in the library's {}{times}", place(first)));
        } else if shown == 0 && links.len() == 2 && is_in_query(first) {
            // Every chain ends at the query, so that alone is no news.
        } else if index < CHAIN_END || from_end <= CHAIN_END || index == shown {
            let mut places = Vec::from_iter(link.iter().take(MOST_ALTERNATIVES).map(place));
            if let others @ 1.. = link.len() - places.len() {
                places.push(format!("one of {others} more"));
            }
            notes.push(format!("called from {}{times}", places.join(" or ")));
        } else if index == CHAIN_END {
            let count = links.len() - 2 * CHAIN_END;
            notes.push(format!("… through {count} more goals …"));
        }
    }
    (Some(links[shown][0].at), notes)
}
