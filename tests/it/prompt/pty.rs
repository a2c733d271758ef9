//! The real binary on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::process::{Child, Command};

use nix::poll::{PollFd, PollFlags, poll};
use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::sys::termios::{LocalFlags, tcgetattr};
use nix::unistd::Pid;

use crate::common::{BINARY, Scratch};

pub const PROMPT: &str = "[m] ?- ";
pub const MORE: &str = "More solutions (y/n)? ";

/// Only a hang takes this long.
const PATIENCE_MILLISECONDS: u16 = 60_000;

pub struct Terminal {
    pub child: Child,
    line: File,
    /// What has appeared and not yet been expected.
    unread: String,
}

impl Terminal {
    pub fn start(scratch: &Scratch, args: &[&str], no_color: &str) -> Terminal {
        let mut command = scratch.command(BINARY);
        command.args(args).env("TERM", "xterm");
        Terminal::run(command.env("NO_COLOR", no_color))
    }

    /// Runs a script that has the terminal as its controlling one, so that keys make signals.
    #[cfg(target_os = "linux")]
    pub fn controlling(scratch: &Scratch, script: &str) -> Terminal {
        let mut command = scratch.command("setsid");
        command.args(["--ctty", "sh", "-c", script]);
        Terminal::run(command.env("TERM", "xterm").env("NO_COLOR", "1"))
    }

    pub fn run(command: &mut Command) -> Terminal {
        let size = Winsize {
            ws_row: 24,
            ws_col: 100,
            ws_xpixel: 0,
            ws_ypixel: 0,
        };
        let pty = openpty(&size, None).unwrap();
        let side = || pty.slave.try_clone().unwrap();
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

    pub fn at_prompt(scratch: &Scratch) -> Terminal {
        let mut terminal = Terminal::start(scratch, &["m"], "1");
        terminal.expect(PROMPT);
        terminal
    }

    pub fn send(&mut self, keys: &str) -> &mut Terminal {
        self.line.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Presses Ctrl-C. The child has no controlling terminal to make a signal of the key, so this
    /// does what the terminal would in its present mode.
    pub fn interrupt(&mut self) -> &mut Terminal {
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

    /// Waits until the child is itself waiting in a call to the system.
    #[cfg(target_os = "linux")]
    pub fn wait_until_asleep(&mut self) -> &mut Terminal {
        let status = format!("/proc/{}/status", self.child.id());
        while !std::fs::read_to_string(&status)
            .unwrap()
            .contains("(sleeping)")
        {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        self
    }

    /// Waits for some text, and gives what came before it.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> String {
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
    pub fn finish(&mut self, text: &str) -> String {
        let before = self.expect(text);
        self.expect(PROMPT);
        before
    }

    pub fn status(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
