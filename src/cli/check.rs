//! `lamprey check`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::ValueHint;
use walkdir::{DirEntry, WalkDir};

use super::flags::{OutputFormat, SearchPath};
use super::{Failure, Status, console, json};
use crate::tooling::{self, Inspector, Report};
use crate::{Diagnostic, Engine, LineColumn, Severity};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A module's name, its path with or without .mod or .sig, or a folder of modules
    #[arg(value_name = "MODULE", required = true, value_hint = ValueHint::AnyPath)]
    modules: Vec<PathBuf>,
    #[command(flatten)]
    path: SearchPath,
    /// How to write the errors and warnings
    #[arg(long, value_enum, default_value_t)]
    format: OutputFormat,
    /// Exit with status 2 if there is a warning
    #[arg(long)]
    deny_warnings: bool,
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    let engine = args.path.engine();
    let mut findings = Findings {
        format: args.format,
        seen: HashSet::new(),
        severities: HashSet::new(),
    };
    let shown = args.modules.iter().try_for_each(|given| {
        let is_folder = given.is_dir() && tooling::module_file(&engine, given).is_none();
        let targets = match is_folder {
            true => modules_under(given),
            false => vec![Ok(given.clone())],
        };
        targets.into_iter().try_for_each(|target| {
            findings.show(target.map_or_else(Report::of, |module| tooling::check(&engine, &module)))
        })
    });
    let has = |severity| findings.severities.contains(&severity);
    let status = match (has(Severity::Error), has(Severity::Warning)) {
        (true, _) => Status::Wrong,
        (false, true) if args.deny_warnings => {
            Failure::new(Status::Wrong, "there are warnings (--deny-warnings)").report()
        }
        (false, _) => Status::Done,
    };
    Ok(status.max(shown.map_or_else(Failure::report, |()| Status::Done)))
}

/// What has been reported. A fault in a module is found again through each module that needs it.
struct Findings {
    format: OutputFormat,
    seen: HashSet<(Option<(PathBuf, LineColumn)>, String)>,
    severities: HashSet<Severity>,
}

impl Findings {
    fn show(&mut self, mut report: Report) -> Result<(), Failure> {
        let is_first = self.seen.is_empty();
        report.retain(|diagnostic| self.is_new(diagnostic));
        let diagnostics = report.diagnostics();
        match self.format {
            OutputFormat::Json => {
                (diagnostics.iter()).try_for_each(|each| json::print(&json::diagnostic(each)))?;
            }
            OutputFormat::Text if diagnostics.is_empty() => {}
            OutputFormat::Text => {
                let gap = if is_first { "" } else { "\n" };
                console::note(gap.to_owned() + &report.render(console::errors_have_colour()));
            }
        }
        Ok(())
    }

    fn is_new(&mut self, diagnostic: Diagnostic) -> bool {
        self.severities.insert(diagnostic.severity);
        let place = diagnostic.location.map(|at| {
            let file = PathBuf::from(at.file);
            (file.canonicalize().unwrap_or(file), at.start)
        });
        self.seen.insert((place, diagnostic.message))
    }
}

/// The modules under a folder, and the signatures that belong to none, with a message in place of
/// whatever cannot be read. Hidden folders and links to folders are passed over.
fn modules_under(top: &Path) -> Vec<Result<PathBuf, String>> {
    let is_shown = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let has_module = |file: &Path| {
        ["mod", "MOD"]
            .iter()
            .any(|end| file.with_extension(end).is_file())
    };
    let is_target = |file: &Path| {
        let extension = file.extension().unwrap_or_default().to_ascii_lowercase();
        (extension == "mod" || extension == "sig" && !has_module(file)) && file.is_file()
    };
    let entries = WalkDir::new(top).sort_by_file_name().into_iter();
    let mut found = Vec::from_iter(entries.filter_entry(is_shown).filter_map(
        |entry| match entry {
            Ok(entry) => {
                let file = entry.path();
                is_target(file).then(|| Ok(file.strip_prefix(".").unwrap_or(file).into()))
            }
            Err(error) => {
                let reason = error.io_error().map(tooling::reason).unwrap_or_default();
                let path = error.path().unwrap_or(top).display();
                Some(Err(format!("cannot read {path}: {reason}")))
            }
        },
    ));
    if found.is_empty() {
        found.push(Err(format!("there is no module under {}", top.display())));
    }
    found
}

/// Prints the loaded module's warnings or, if there are more than `most`, how to see them.
pub(super) fn warn(engine: &mut Engine, most: usize) -> Result<(), Failure> {
    let warnings = Inspector::new(engine)?.warnings();
    match (warnings.diagnostics().len(), tooling::loaded_module(engine)) {
        (count, Some(module)) if count > most => {
            console::note_report(&warnings.pressing());
            let module = module.display();
            console::note(format_args!(
                "There are {count} warnings, which `lamprey check {module}` shows."
            ));
        }
        _ => console::note_report(&warnings),
    }
    Ok(())
}

/// Prints the loaded module's warnings that bear on its answers.
pub(super) fn warn_if_pressing(engine: &mut Engine) -> Result<(), Failure> {
    console::note_report(&Inspector::new(engine)?.warnings().pressing());
    Ok(())
}
