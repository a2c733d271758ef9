//! The real binary on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::process::Child;

use nix::poll::{PollFd, PollFlags, poll};
use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::sys::termios::{LocalFlags, tcgetattr};
use nix::unistd::Pid;

use crate::commands::LISTS;
use crate::common::{BINARY, Scratch};

const PROMPT: &str = "[m] ?- ";
const MORE: &str = "More solutions (y/n)? ";
const LOOP: &str = "type loop o. loop :- loop.";

/// Only a hang takes this long.
const PATIENCE_MILLISECONDS: u16 = 60_000;

struct Terminal {
    child: Child,
    line: File,
    /// What has appeared and not yet been expected.
    unread: String,
}

impl Terminal {
    fn start(scratch: &Scratch, args: &[&str], no_color: &str) -> Terminal {
        let size = Winsize {
            ws_row: 24,
            ws_col: 100,
            ws_xpixel: 0,
            ws_ypixel: 0,
        };
        let pty = openpty(&size, None).unwrap();
        let side = || pty.slave.try_clone().unwrap();
        let mut command = scratch.command(BINARY);
        command
            .args(args)
            .env("TERM", "xterm")
            .env("NO_COLOR", no_color);
        let child = command
            .stdin(side())
            .stdout(side())
            .stderr(side())
            .spawn()
            .unwrap();
        Terminal {
            child,
            line: pty.master.into(),
            unread: String::new(),
        }
    }

    fn at_prompt(scratch: &Scratch) -> Terminal {
        let mut terminal = Terminal::start(scratch, &["m"], "1");
        terminal.expect(PROMPT);
        terminal
    }

    fn send(&mut self, keys: &str) -> &mut Terminal {
        self.line.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Presses Ctrl-C. The child has no controlling terminal to make a signal of the key, so this
    /// does what the terminal would in its present mode.
    fn interrupt(&mut self) -> &mut Terminal {
        if !tcgetattr(&self.line)
            .unwrap()
            .local_flags
            .contains(LocalFlags::ISIG)
        {
            return self.send("\x03");
        }
        kill(Pid::from_raw(self.child.id() as i32), Signal::SIGINT).unwrap();
        self
    }

    /// Waits for some text, and gives what came before it.
    #[track_caller]
    fn expect(&mut self, text: &str) -> String {
        loop {
            if let Some((before, after)) = self.unread.clone().split_once(text) {
                self.unread = after.to_owned();
                return before.to_owned();
            }
            let mut bytes = [0; 4096];
            let ready = poll(
                &mut [PollFd::new(self.line.as_fd(), PollFlags::POLLIN)],
                PATIENCE_MILLISECONDS,
            );
            let count = if ready == Ok(1) {
                self.line.read(&mut bytes).unwrap_or(0)
            } else {
                0
            };
            assert!(count > 0, "expected {text:?}, saw {:?}", self.unread);
            self.unread += &String::from_utf8_lossy(&bytes[..count]);
        }
    }

    /// Waits for some text and then for the prompt, and gives what came before the text.
    #[track_caller]
    fn finish(&mut self, text: &str) -> String {
        let before = self.expect(text);
        self.expect(PROMPT);
        before
    }

    fn status(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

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
