//! What a front end needs of a running query to talk as `tjsim` does.

use std::io::{self, Write};

use crate::api::{Answer, Answers, Engine, Error, Term};

/// Whether the query has a variable for its answers to show.
pub fn has_variables(answers: &Answers) -> bool {
    answers.has_variables()
}

/// Whether the program has left a line open on standard output since this was last asked.
pub fn take_open_line(answers: &mut Answers) -> bool {
    answers.take_open_line()
}

/// Has what the program prints reach the present `std_out` at once, as it would a terminal.
pub fn watch_output(engine: &mut Engine) {
    engine.world.watch_output();
}

/// Takes a line of `std_in` with its newline, or nothing at the end. A prompt that reads its
/// queries in this way leaves the later lines to the program.
pub fn read_line(engine: &mut Engine) -> Result<Vec<u8>, Error> {
    engine.read_line()
}

/// The same, between two answers.
pub fn read_reply(answers: &mut Answers) -> Result<Vec<u8>, Error> {
    answers.engine.read_line()
}

/// Whether an answer leaves a pair that Huet's search would work on.
pub fn has_flexible_rigid_pair(answer: &Answer) -> bool {
    answer.has_flexible_rigid_pair
}

/// Writes what an answer displays as, but with strings byte for byte and with no copy in memory.
pub fn write_answer(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    answer.write_to(out)
}

/// The same for a term.
pub fn write_term(term: Term, out: &mut dyn Write) -> io::Result<()> {
    term.write_to(out)
}

/// What an error displays as, perhaps in colour.
pub fn render_error(error: &Error, colour: bool) -> String {
    error.render(colour)
}
