//! The front end: messages, encodings, the search path, big sources and generated clauses.

mod encodings;
mod generated;
mod messages;
mod search_path;
mod sizes;
mod slips;

/// Asserts that a message is short enough to read, however large its cause.
#[track_caller]
fn assert_brief(message: &str) {
    let widest = message.lines().map(str::len).max().unwrap_or(0);
    assert!(widest < 1000, "a line of a message has {widest} bytes");
}
