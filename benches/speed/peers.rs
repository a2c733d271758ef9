//! The other λProlog systems.

use std::path::Path;
use std::process::Command;

use crate::support::{Args, Fault, Usage, measure};

/// In kilobytes: the largest that `tjsim` accepts.
const TEYJUS_HEAP: &str = "271360";

pub struct Peer {
    system: System,
    /// Its name and version.
    pub version: String,
}

#[derive(Clone, Copy)]
enum System {
    Teyjus,
    Elpi,
}

impl Peer {
    pub fn installed() -> Vec<Peer> {
        let known = [
            (System::Teyjus, "Teyjus", "tjsim", "--version"),
            (System::Elpi, "Elpi", "elpi", "-version"),
        ];
        let found = known
            .into_iter()
            .filter_map(|(system, name, program, flag)| {
                let output = Command::new(program).arg(flag).output().ok()?;
                let said = String::from_utf8_lossy(&output.stdout);
                // Lamprey can be linked under Teyjus's names, and is no rival to itself.
                let number = said.split_whitespace().last().unwrap_or_default();
                let is_ours = said.to_lowercase().contains("lamprey");
                (!is_ours).then(|| Peer {
                    system,
                    version: format!("{name} {number}"),
                })
            });
        found.collect()
    }

    /// Runs `main`. Teyjus's compiler and linker are not timed.
    pub fn run(&self, folder: &Path, module: &str, args: &Args) -> Result<Usage, Fault> {
        let scratch = tempfile::tempdir().expect("a scratch folder");
        let modules = copy_sources(folder, scratch.path());
        let command = |program: &str, arguments: &[&str]| {
            let mut command = Command::new(program);
            command.current_dir(&scratch).args(arguments);
            command
        };
        match self.system {
            System::Elpi => args.best(
                &command("elpi", &["-no-tc", "-test", &format!("{module}.mod")]),
                |_| true,
            ),
            System::Teyjus => {
                // The parts of a program are named after it.
                for part in modules.iter().filter(|part| part.starts_with(module)) {
                    measure(&command("tjcc", &[part]), args.timeout)?;
                }
                measure(&command("tjlink", &[module]), args.timeout)?;
                let arguments = [
                    module,
                    "-b",
                    "-m",
                    "1",
                    "-e",
                    "1",
                    "-k",
                    TEYJUS_HEAP,
                    "-s",
                    "main.",
                ];
                // After an abort, such as a heap overflow, it prints a message and exits with 0.
                args.best(&command("tjsim", &arguments), |output| {
                    output.trim().is_empty()
                })
            }
        }
    }
}

/// Copies the `.mod` and `.sig` files, and gives the names of the modules.
fn copy_sources(from: &Path, to: &Path) -> Vec<String> {
    let mut modules = Vec::new();
    for entry in from.read_dir().expect("the programs' folder").flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.ends_with(".mod") || name.ends_with(".sig") {
            std::fs::copy(entry.path(), to.join(&name)).expect("a copy of a source");
            modules.extend(name.strip_suffix(".mod").map(str::to_owned));
        }
    }
    modules
}
