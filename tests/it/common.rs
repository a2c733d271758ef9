//! Running the binary and the engine on sources given as text.

use std::fmt;
use std::fs;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use lamprey::{Engine, Error};
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_lamprey");

/// A path in the repository.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// An engine with one module loaded, named `m`, whose text follows its header.
pub fn engine(body: &str) -> Engine {
    let mut engine = Engine::new();
    engine.add_source("m.mod", &format!("module m.\n{body}"));
    engine.load("m").unwrap_or_else(|error| panic!("{error}"));
    engine
}

/// Every answer to a query, as text.
pub fn answers(engine: &mut Engine, query: &str) -> Result<Vec<String>, Error> {
    engine
        .query(query)?
        .map(|answer| Ok(answer?.to_string()))
        .collect()
}

/// A working folder that is also the home folder, and goes when dropped.
pub struct Scratch(TempDir);

/// How a process ended.
#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(TempDir::new().unwrap())
    }

    /// A folder with `m.mod`, whose text follows its header.
    pub fn with_module(body: &str) -> Scratch {
        let scratch = Scratch::new();
        scratch.write("m.mod", format!("module m.\n{body}"));
        scratch
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    /// Copies all that is in `folder` to `target` here.
    pub fn copy(&self, folder: &Path, target: impl AsRef<Path>) {
        for file in files_under(folder) {
            let name = target.as_ref().join(file.strip_prefix(folder).unwrap());
            self.write(name, fs::read(&file).unwrap());
        }
    }

    /// A command that runs here, untouched by the user's settings, with `lamprey` on its path.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let first = [
            self.path().join("bin"),
            Path::new(BINARY).parent().unwrap().to_owned(),
        ];
        let path = std::env::join_paths(first.into_iter().chain(std::env::split_paths(&inherited)));
        let mut command = Command::new(program);
        command
            .current_dir(self.path())
            .env("HOME", self.path())
            .env("PATH", path.unwrap());
        for name in [
            "TJPATH",
            "XDG_STATE_HOME",
            "NO_COLOR",
            "CLICOLOR_FORCE",
            "MAKEFLAGS",
        ] {
            command.env_remove(name);
        }
        command
    }

    pub fn lamprey(&self, args: &[&str]) -> Outcome {
        self.lamprey_with_input(args, "")
    }

    pub fn lamprey_with_input(&self, args: &[&str], input: impl AsRef<[u8]>) -> Outcome {
        run(self.command(BINARY).args(args), input)
    }

    /// Solves a query on `m` in batch mode.
    pub fn solve(&self, query: &str, flags: &[&str]) -> Outcome {
        self.lamprey(&[&["m", "-b", "-s", query], flags].concat())
    }

    pub fn shell(&self, script: &str) -> Outcome {
        run(self.command("sh").args(["-c", script]), "")
    }
}

pub fn run(command: &mut Command, input: impl AsRef<[u8]>) -> Outcome {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_ref()).unwrap();
    stdin.rewind().unwrap();
    let done = command.stdin(stdin).output().unwrap();
    Outcome {
        status: done.status.code(),
        stdout: String::from_utf8_lossy(&done.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&done.stderr).into_owned(),
    }
}

/// The files at or below a folder, in order.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    entries.sort();
    let expand = |path: PathBuf| {
        if path.is_dir() {
            files_under(&path)
        } else {
            vec![path]
        }
    };
    entries.into_iter().flat_map(expand).collect()
}

impl Outcome {
    /// Asserts the status, and that standard error has these words.
    #[track_caller]
    pub fn expect(&self, status: i32, words: &str) -> &Outcome {
        assert!(
            self.status == Some(status) && self.stderr.contains(words),
            "{self}"
        );
        self
    }

    /// Asserts status 0 and exactly one answer.
    #[track_caller]
    pub fn expect_answer(&self, answer: &str) {
        assert_eq!(
            self.expect(0, "").stdout,
            format!("\nThe answer substitution:\n{answer}\n")
        );
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.status {
            Some(status) => writeln!(f, "--- status {status}")?,
            None => writeln!(f, "--- ended by a signal")?,
        }
        for (name, text) in [("output", &self.stdout), ("errors", &self.stderr)] {
            if !text.is_empty() {
                writeln!(f, "--- {name}\n{}", text.trim_end())?;
            }
        }
        Ok(())
    }
}
