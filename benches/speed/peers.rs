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
        // Lamprey linked under the name `tjsim` does not call itself Teyjus.
        let teyjus = output_of("tjsim", "--version").and_then(|said| {
            let number = said.strip_prefix("Teyjus version ")?;
            Some(Peer {
                system: System::Teyjus,
                version: format!("Teyjus {number}"),
            })
        });
        let elpi = output_of("elpi", "-version").map(|number| Peer {
            system: System::Elpi,
            version: format!("Elpi {number}"),
        });
        teyjus.into_iter().chain(elpi).collect()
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
            System::Elpi => args.run(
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
                args.run(&command("tjsim", &arguments), |output| {
                    output.trim().is_empty()
                })
            }
        }
    }
}

fn output_of(program: &str, flag: &str) -> Option<String> {
    let output = Command::new(program).arg(flag).output().ok()?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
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
