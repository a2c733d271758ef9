//! The prompt as a person uses it.

use std::os::unix::fs::PermissionsExt;

use super::pty::{MORE, PROMPT, Terminal};
use crate::commands::LISTS;
use crate::common::{BINARY, Scratch};

pub const LOOP: &str = "type loop o. loop :- loop.";

#[test]
fn one_key_takes_the_next_answer_or_stops() {
    let scratch = Scratch::with_module(LISTS);
    let mut terminal = Terminal::at_prompt(&scratch);
    for stop in ["\r", ".", "n"] {
        terminal.send("nat N.\r").expect(MORE);
        for (number, key) in [(1, ";"), (2, " "), (3, "y")] {
            assert!(
                terminal
                    .send(key)
                    .expect(MORE)
                    .contains(&format!("N = {number}"))
            );
        }
        terminal.send("?").expect("stop");
        assert!(!terminal.send(stop).finish("yes").contains("N = "));
    }
    assert_eq!(terminal.send("\x04").status(), Some(0));
}

#[test]
fn it_does_not_ask_when_no_choice_is_left() {
    let scratch = Scratch::with_module(LISTS);
    let shown = Terminal::at_prompt(&scratch)
        .send("append [1] [2] L.\r")
        .finish("yes");
    assert!(
        shown.contains("L = 1 :: 2 :: nil") && !shown.contains("More"),
        "{shown}"
    );
}

#[test]
fn tab_completes_constants_commands_and_modules() {
    let scratch = Scratch::with_module(LISTS);
    scratch.write("deep/other.mod", "module other.");
    let mut terminal = Terminal::at_prompt(&scratch);
    terminal.send("(appe\t [] [7] L).\r").finish("L = 7 :: nil");
    terminal.send(":stra\t me\t\r").finish("strategy: memo");
    terminal.send(":load dee\to\t\r").expect("[other] ?- ");
    terminal.send(":load lis\t\r").expect("[lists] ?- ");
}

#[test]
fn ctrl_c_returns_to_the_prompt_from_anywhere() {
    let scratch = Scratch::with_module(&format!("{LISTS}{LOOP}"));
    let mut terminal = Terminal::at_prompt(&scratch);
    for endless in ["loop", "input_line std_in _"] {
        terminal
            .send(&format!("X is 6 * 7, printterm std_out X, {endless}.\r"))
            .expect("42");
        terminal.interrupt().finish("interrupted");
    }
    terminal.send("nat N.\r").expect(MORE);
    terminal.interrupt().expect(PROMPT);
    terminal.send("half a query\r").expect("| ");
    terminal.interrupt().expect(PROMPT);
    terminal.send("X is 5 * 5.\r").finish("X = 25");
}

#[test]
fn ctrl_c_in_batch_mode_flushes_and_exits_with_130() {
    let scratch = Scratch::with_module(LOOP);
    let query = r#"open_out "f" S, output S "kept", print "started", loop."#;
    let mut terminal = Terminal::start(&scratch, &["m", "-b", "-s", query], "1");
    terminal.expect("started");
    assert_eq!(terminal.interrupt().status(), Some(130));
    assert_eq!(scratch.read("f"), "kept");
}

#[test]
fn type_shows_a_type() {
    let scratch = Scratch::with_module(LISTS);
    Terminal::at_prompt(&scratch)
        .send(":type append [1]\r")
        .finish("list int -> list int -> o");
}

#[test]
fn reload_sees_an_edit_and_survives_a_bad_one() {
    let scratch = Scratch::with_module("type p int -> o. p 1.");
    let mut terminal = Terminal::at_prompt(&scratch);
    scratch.write("m.mod", "module m. type p int -> o. p 2.");
    terminal.send(":reload\r").finish("Loaded m.");
    terminal.send("p X.\r").finish("X = 2");
    scratch.write("m.mod", "module m. type p int -> o.\np three.");
    terminal.send(":reload\r").finish("m.mod:2:3");
    terminal.send("p X.\r").finish("X = 2");
}

#[test]
fn a_query_of_several_lines_is_in_the_next_runs_history() {
    let scratch = Scratch::with_module("");
    let mut terminal = Terminal::at_prompt(&scratch);
    terminal.send("X is 6 *\r").expect("| ");
    terminal.send("7.\r").finish("X = 42");
    terminal.send(":quit\r").status();
    assert_eq!(
        scratch.read(".local/state/lamprey/history"),
        "X is 6 *\n\t7.\n:quit\n"
    );
    Terminal::at_prompt(&scratch)
        .send("\x1b[A\x1b[A\r")
        .finish("X = 42");
}

#[test]
fn colour_follows_no_color() {
    let scratch = Scratch::with_module("");
    for (no_color, has_colour) in [("", true), ("1", false)] {
        let mut terminal = Terminal::start(&scratch, &["m", "-b", "-s", "unknown."], no_color);
        assert_eq!(terminal.expect("error").contains('\x1b'), has_colour);
    }
}

#[test]
fn lines_that_are_typed_ahead_all_run_in_order() {
    let scratch = Scratch::with_module(LISTS);
    let mut terminal = Terminal::at_prompt(&scratch);
    terminal.send("X is 1 + 1.\rX is 2 +\r1.\r:type nax\x7ft\rX is 2 ");
    for shown in ["X = 2", "X = 3", "nat : int -> o", "X is 2 "] {
        terminal.expect(shown);
    }
    terminal.send("+ 2.\r").finish("X = 4");
    assert_eq!(terminal.send("X is 5.\r\x04").status(), Some(0));
    terminal.expect("X = 5");
}

#[test]
fn what_is_typed_ahead_may_be_a_reply_or_the_programs_input() {
    let scratch = Scratch::with_module(LISTS);
    let mut terminal = Terminal::at_prompt(&scratch);
    terminal.send("nat N.\r;;.nat M.\ry\rn\rnat K.\rnat 1, read (X : int).\r7.\rY is 8.\r");
    let shown = terminal.expect("Y = 8");
    let answers = shown.lines().filter(|line| line.contains(" = "));
    let expected = [
        "N = 0", "N = 1", "N = 2", "M = 0", "M = 1", "K = 0", "X = 7",
    ];
    assert_eq!(Vec::from_iter(answers), expected);
}

#[test]
fn lines_that_are_typed_during_a_query_run_after_it() {
    let scratch = Scratch::with_module(LISTS);
    let mut terminal = Terminal::at_prompt(&scratch);
    let slow = r#"system "echo $((6 * 7)); until test -f go; do sleep 0.01; done" _, nat N."#;
    terminal.send(slow).send("\r").expect("42");
    terminal.send("X is 1 + 1.\rX is 1 + 2.\r").expect("1 + 2.");
    scratch.write("go", "");
    for shown in ["N = 0", "X = 2", "X = 3"] {
        terminal.expect(shown);
    }
}

#[test]
fn a_paste_of_a_command_and_a_query_runs_both() {
    let scratch = Scratch::with_module(LISTS);
    let mut terminal = Terminal::start(&scratch, &[], "1");
    terminal.expect("?- ");
    terminal
        .send("\x1b[200~:load m\nnat\n  N.\n\x1b[201~\r")
        .expect("Loaded m.");
    assert!(terminal.expect(MORE).contains("N = 0"));
    terminal.send(";").expect("N = 1");
}

#[test]
fn a_dumb_terminal_sends_whole_lines() {
    let scratch = Scratch::with_module(LISTS);
    let mut terminal = Terminal::run(scratch.command(BINARY).arg("m").env("TERM", "dumb"));
    terminal.expect(PROMPT);
    terminal.send("half a query\n").expect("| ");
    terminal.interrupt().expect(PROMPT);
    terminal.send("nat N.\n").expect(MORE);
    for (reply, answer) in [("y\n", "N = 1"), (";\n", "N = 2")] {
        assert!(terminal.send(reply).expect(MORE).contains(answer));
    }
    let shown = terminal.send("\n").finish("yes");
    assert!(
        !shown.contains("N = ") && !shown.contains('\x1b'),
        "{shown}"
    );
    assert_eq!(terminal.send("\x04").status(), Some(0));
}

#[test]
fn the_history_is_for_its_owner_alone() {
    let scratch = Scratch::with_module("");
    assert_eq!(
        Terminal::at_prompt(&scratch).send("quit.\r").status(),
        Some(0)
    );
    for (path, mode) in [("lamprey", 0o700), ("lamprey/history", 0o600)] {
        let metadata = scratch.path().join(".local/state").join(path).metadata();
        assert_eq!(metadata.unwrap().permissions().mode() & 0o777, mode);
    }
}

#[test]
fn edit_opens_the_module_or_the_last_error_and_reloads() {
    let scratch = Scratch::with_module("accumulate part.");
    scratch.write("part.mod", "module part. type p int -> o.\np 1.");
    let editor =
        r#"echo "opened $*"; read text; printf "module part. type p int -> o.\n$text" > part.mod"#;
    scratch.write("editor", editor);
    let mut command = scratch.command(BINARY);
    command
        .arg("m")
        .env("EDITOR", "sh editor")
        .env("TERM", "xterm");
    let mut terminal = Terminal::run(command.env("NO_COLOR", "1"));
    terminal.expect(PROMPT);
    terminal.send(":edit\r").expect("opened m.mod");
    terminal.send("p two.\r").finish("part.mod:2:3");
    terminal.send(":edit\r").expect("opened +2 part.mod");
    terminal.send("p 2.\r").finish("Loaded m.");
    terminal.send("p X.\r").finish("X = 2");
    terminal.send(":edit\r").expect("opened m.mod");
}
