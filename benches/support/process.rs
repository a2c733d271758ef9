//! The processor time and peak memory of one command.
//!
//! The system reports only the peak over all of a process's children. So the benchmark starts a
//! copy of itself for each run, and the command is that copy's only child.

use std::fs::File;
use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fmt};

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

const SERVE: &str = "--measure-one-command";
const RSS_PER_MEGABYTE: f64 = if cfg!(target_os = "macos") {
    1024.0 * 1024.0
} else {
    1024.0
};

#[derive(Clone, Copy)]
pub struct Usage {
    /// User and system time.
    pub seconds: f64,
    /// Peak resident memory.
    pub megabytes: f64,
}

impl Usage {
    /// The lesser of each figure.
    pub fn least(self, other: Usage) -> Usage {
        Usage {
            seconds: self.seconds.min(other.seconds),
            megabytes: self.megabytes.min(other.megabytes),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Fault {
    Wrong,
    Failed,
    Timeout,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Fault::Wrong => "wrong",
            Fault::Failed => "failed",
            Fault::Timeout => "timeout",
        })
    }
}

/// What a command used, and what it wrote to both of its outputs, if it exited with status 0.
pub fn measure(command: &Command, timeout: u64) -> Result<(Usage, String), Fault> {
    let mut written = tempfile::tempfile().expect("a scratch file");
    let mut server = Command::new(env::current_exe().expect("the benchmark's own path"));
    server
        .args([SERVE, &timeout.to_string()])
        .arg(command.get_program())
        .args(command.get_args());
    server.current_dir(command.get_current_dir().unwrap_or(".".as_ref()));
    server.stderr(written.try_clone().expect("a scratch file"));
    let report = server.output().expect("a copy of the benchmark").stdout;
    match String::from_utf8_lossy(&report)
        .split_whitespace()
        .collect::<Vec<_>>()[..]
    {
        ["0", seconds, megabytes] => {
            let [seconds, megabytes] =
                [seconds, megabytes].map(|text| text.parse().expect("a number"));
            Ok((Usage { seconds, megabytes }, contents(&mut written)))
        }
        ["timeout"] => Err(Fault::Timeout),
        _ => Err(Fault::Failed),
    }
}

fn contents(file: &mut File) -> String {
    let mut bytes = Vec::new();
    file.rewind()
        .and_then(|()| file.read_to_end(&mut bytes))
        .expect("a scratch file");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// In the copy: runs the command, reports on standard output, and exits.
pub(super) fn serve_if_asked() {
    let arguments = Vec::from_iter(env::args_os().skip(1));
    if let [flag, timeout, program, arguments @ ..] = &arguments[..]
        && flag == SERVE
    {
        let timeout = Duration::from_secs(timeout.to_string_lossy().parse().expect("a number"));
        let report = serve(Command::new(program).args(arguments), timeout);
        println!("{}", report.unwrap_or_default());
        std::process::exit(0);
    }
}

fn serve(command: &mut Command, timeout: Duration) -> std::io::Result<String> {
    let mut child = command
        .stdin(Stdio::null())
        .stdout(std::io::stderr())
        .spawn()?;
    let start = Instant::now();
    while start.elapsed() < timeout {
        if let Some(status) = child.try_wait()? {
            let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
            let seconds = (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6;
            let megabytes = usage.max_rss() as f64 / RSS_PER_MEGABYTE;
            return Ok(format!(
                "{} {seconds} {megabytes}",
                status.code().unwrap_or(-1)
            ));
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    child.kill()?;
    child.wait()?;
    Ok("timeout".into())
}
