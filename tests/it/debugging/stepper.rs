//! `:debug` and `:break`, from a script and on a terminal.

use insta::assert_snapshot;

use super::TYPING;
use crate::common::Scratch;

/// What a session prints, with each line of the script after the question that took it.
fn session(script: &[&str]) -> String {
    let scratch = Scratch::with_module(TYPING);
    scratch.write("script", script.join("\n") + "\n");
    let printed = scratch.shell("lamprey m <script 2>&1").stdout;
    let (mut replies, mut text) = (script.iter(), String::new());
    for part in printed.split_inclusive(' ') {
        text += part;
        if text.ends_with("] ?- ") || text.ends_with("? ") {
            text.extend([replies.next().unwrap_or(&""), "\n"]);
        }
    }
    text.replace("\n\n", "\n")
}

#[cfg(unix)]
#[test]
fn keys_step_in_over_and_out() {
    assert_snapshot!(session(&[
        r":debug of (app (lam f\ lam y\ f) zero) T.",
        "i",
        "",
        "in",
        "b",
        "v",
        "a",
        "u",
        "i",
        "x",
        "o",
        "u",
        "v",
        "c",
        "y",
        ":debug of zero T, T = arr A B ; of zero nat.",
        "o",
        "a",
        "i",
        "i",
        "i",
        "i",
        "q",
    ]));
}

#[cfg(unix)]
#[test]
fn breakpoints_pause_any_query() {
    assert_snapshot!(session(&[
        ":break m.mod:9",
        r"of (app (lam f\ f) zero) nat.",
        "v",
        "c",
        "v",
        "c",
        "c",
        ":unbreak m.mod:9",
        ":break of",
        "of zero nat.",
        "c",
        ":break off",
        ":break m:2",
        ":break other.mod:9",
        ":unbreak m.mod:7",
        ":break m:7",
        ":unbreak",
        "of zero nat.",
    ]));
}

#[cfg(unix)]
mod terminal {
    use super::{Scratch, TYPING};
    use crate::common::BINARY;
    use crate::prompt::pty::{PROMPT, Terminal};

    #[test]
    fn a_key_needs_no_enter() {
        let scratch = Scratch::with_module(TYPING);
        let mut terminal = Terminal::at_prompt(&scratch);
        terminal
            .send(":debug of (lam f\\ f) T.\n")
            .expect("% query ? ");
        terminal.send(" ").expect("in\r\nCall (2) of x _");
        terminal.expect(" ? ");
        terminal.send("v").expect("    F = W1\\ W1\r\n");
        terminal.expect(" ? ");
        terminal.send("a").expect("  % assumed at m.mod:9\r\n");
        terminal.expect(" ? ");
        terminal.send("\x1b[A").expect("abandon the query");
        terminal.expect(" ? ");
        terminal
            .send("u")
            .expect("out\r\nExit (1) of (lam (W1\\ W1))");
        terminal.expect(" ? ");
        terminal.send("c").expect("T = arr _T1 _T1");
    }

    #[test]
    fn ctrl_c_and_q_leave_the_query_and_not_the_prompt() {
        let scratch = Scratch::with_module(TYPING);
        let mut terminal = Terminal::at_prompt(&scratch);
        terminal.send(":debug of zero T.\n").expect("% query ? ");
        terminal.interrupt().expect(PROMPT);
        terminal.send(":debug of zero T.\n").expect("% query ? ");
        terminal.send("q").finish("quit\r\n");
        terminal.send("of zero T.\n").finish("T = nat");
    }

    #[test]
    fn a_dumb_terminal_sends_lines() {
        let scratch = Scratch::with_module(TYPING);
        let mut command = scratch.command(BINARY);
        let mut terminal = Terminal::run(command.arg("m").env("TERM", "dumb"));
        terminal.expect(PROMPT);
        terminal.send(":debug of zero T.\n").expect("% query ? ");
        terminal.send("over\n").expect("Exit (1) of zero nat");
        terminal.send("c\n").finish("T = nat");
    }
}
