//! `lamprey check`.

use std::path::{Path, PathBuf};

use clap::ValueHint;

use super::flags::SearchPath;
use super::{Failure, Status, console};
use crate::Engine;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A module's name, or its path with or without .mod or .sig
    #[arg(value_name = "MODULE", required = true, value_hint = ValueHint::FilePath)]
    modules: Vec<PathBuf>,
    #[command(flatten)]
    path: SearchPath,
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    let mut engine = args.path.engine();
    let check = |module: &PathBuf| load(&mut engine, module).err().map(Failure::report);
    Ok(args
        .modules
        .iter()
        .filter_map(check)
        .max()
        .unwrap_or(Status::Done))
}

/// Loads a module and prints its warnings.
fn load(engine: &mut Engine, module: &Path) -> Result<(), Failure> {
    engine.load(module)?;
    warn(engine, usize::MAX)
}

/// Prints the loaded module's warnings or, if there are more than `most`, how to see them.
pub(super) fn warn(engine: &mut Engine, most: usize) -> Result<(), Failure> {
    let warnings = &engine.checked()?.warnings;
    match (warnings.iter().count(), &engine.module) {
        (0, _) => {}
        (count, Some(module)) if count > most => {
            let module = module.display().to_string();
            warn_if_pressing(engine)?;
            console::note(format_args!(
                "There are {count} warnings, which `lamprey check {module}` shows."
            ));
        }
        _ => console::note(warnings.render(console::errors_have_colour()).trim_end()),
    }
    Ok(())
}

/// Prints the loaded module's warnings that bear on its answers.
pub(super) fn warn_if_pressing(engine: &mut Engine) -> Result<(), Failure> {
    let warnings = engine.checked()?.warnings.pressing();
    if warnings.iter().next().is_some() {
        console::note(warnings.render(console::errors_have_colour()).trim_end());
    }
    Ok(())
}
