//! Signals that the terminal itself makes of keys.

use std::os::unix::process::ExitStatusExt;

use nix::sys::signal::Signal;

use super::pty::{MORE, PROMPT, Terminal};
use super::terminal::LOOP;
use crate::commands::LISTS;
use crate::common::Scratch;

#[test]
fn a_batch_run_flushes_and_dies_of_the_terminals_ctrl_c() {
    let scratch = Scratch::with_module(LOOP);
    let query = r#"open_out "f" S, output S "kept", print "started", loop."#;
    let mut terminal = Terminal::controlling(&scratch, &format!("exec lamprey m -b -s '{query}'"));
    terminal.expect("started");
    let ending = terminal.send("\x03").child.wait().unwrap();
    assert_eq!(ending.signal(), Some(Signal::SIGINT as i32));
    assert_eq!(scratch.read("f"), "kept");
}

#[test]
fn an_interrupt_that_was_ignored_at_the_start_stays_ignored() {
    let script = r#"trap '' INT; exec lamprey -b -s 'print "started", input_line std_in X.'"#;
    let scratch = Scratch::new();
    let mut terminal = Terminal::controlling(&scratch, script);
    terminal.expect("started");
    terminal.send("\x03").expect("^C");
    assert_eq!(terminal.send("on\r").status(), Some(0));
}

#[test]
fn ctrl_z_at_more_solutions_suspends_and_resumes() {
    let scratch = Scratch::with_module(LISTS);
    let script = "set -m; lamprey m; stty -a; echo suspended; read _; fg";
    let mut terminal = Terminal::controlling(&scratch, script);
    terminal.expect(PROMPT);
    terminal.send("nat N.\r").expect(MORE);
    let settings = terminal.send("\x1a").expect("suspended");
    assert!(
        settings.contains(" icanon ") && settings.contains(" echo "),
        "{settings}"
    );
    terminal.send("\r").expect(MORE);
    assert!(terminal.send(";").expect(MORE).contains("N = 1"));
    terminal.send(".").finish("yes");
}

#[test]
fn ctrl_c_ends_a_query_that_waits_on_a_named_pipe() {
    let scratch =
        Scratch::with_module("type spill out_stream -> o. spill S :- output S \"abc\", spill S.");
    // The shell holds the other end of `idle`, and neither reads nor writes.
    let script = "mkfifo unopened idle; exec 3<> idle; exec lamprey m";
    let mut terminal = Terminal::controlling(&scratch, script);
    terminal.expect(PROMPT);
    for wait in [
        r#"open_in "unopened" _"#,
        r#"open_out "unopened" _"#,
        r#"open_in "idle" S, input_line S _"#,
        r#"open_out "idle" S, spill S"#,
    ] {
        terminal
            .send(&format!("X is 6 * 7, printterm std_out X, {wait}.\r"))
            .expect("42");
        terminal
            .wait_until_asleep()
            .send("\x03")
            .finish("interrupted");
    }
    terminal.send("X is 5 * 5.\r").finish("X = 25");
}
