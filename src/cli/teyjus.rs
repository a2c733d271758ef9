//! The binary under the names of Teyjus's tools.
//!
//! Lamprey runs sources, so `tjcc` and `tjlink` only check. Each leaves a one-line file for `make`
//! to see, which nothing ever reads.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use clap::{ArgAction, Parser};

use super::flags::{self, SearchPath};
use super::{Failure, Status, console, parse, run};
use crate::Engine;
use crate::api::source_error;
use crate::syntax::Relation;

const STAMP: &str =
    "Checked by Lamprey, which runs the module's source. Only make needs this file.\n";

// Teyjus's tools spell this `-v`.
#[derive(clap::Args)]
struct Version {
    /// Print version
    #[arg(short, long, action = ArgAction::Version)]
    version: (),
}

/// Checks a module and leaves MODULE.lpo (Lamprey as Teyjus's compiler)
#[derive(Parser)]
#[command(name = "tjcc", version, disable_version_flag = true)]
struct Compile {
    /// A module's name or path
    module: PathBuf,
    /// Leave FILE in place of MODULE.lpo
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    path: SearchPath,
    #[command(flatten)]
    version: Version,
}

/// Checks a module and leaves MODULE.lp (Lamprey as Teyjus's linker)
#[derive(Parser)]
#[command(name = "tjlink", version, disable_version_flag = true)]
struct Link {
    /// A module's name or path
    module: PathBuf,
    /// Name the file that is left
    #[arg(short = 'V', long, action = ArgAction::Count)]
    verbose: u8,
    #[command(flatten)]
    version: Version,
}

/// Answers queries on a module (Lamprey as Teyjus's simulator)
#[derive(Parser)]
#[command(
    name = "tjsim",
    version,
    disable_version_flag = true,
    args_override_self = true
)]
struct Simulate {
    #[command(flatten)]
    run: run::Args,
    #[command(flatten)]
    version: Version,
}

/// Prints rules for make (Lamprey as Teyjus's dependency finder)
#[derive(Parser)]
#[command(name = "tjdepend", version, disable_version_flag = true)]
struct Depend {
    /// A module's name or path
    #[arg(value_name = "MODULE")]
    modules: Vec<PathBuf>,
    #[command(flatten)]
    version: Version,
}

/// Acts as the tool whose name the binary was called by, if there is one.
pub(super) fn run_if_linked() -> Option<Result<Status, Failure>> {
    let called = PathBuf::from(std::env::args_os().next()?);
    Some(match called.file_stem()?.to_str()? {
        "tjcc" => parse().and_then(compile),
        "tjlink" => parse().and_then(link),
        "tjsim" => parse().and_then(simulate),
        "tjdepend" => parse().and_then(depend),
        _ => return None,
    })
}

fn compile(args: Compile) -> Result<Status, Failure> {
    let module = stem(&args.module);
    args.path.engine().load(&module)?;
    let output = args.output.unwrap_or_else(|| file(&module, "lpo"));
    console::write_file(&output, STAMP).map(|()| Status::Done)
}

fn link(args: Link) -> Result<Status, Failure> {
    let module = stem(&args.module);
    flags::engine_with_path(&[]).load(&module)?;
    let output = file(&module, "lp");
    console::write_file(&output, STAMP)?;
    if args.verbose > 0 {
        console::note(format_args!("wrote {}", output.display()));
    }
    Ok(Status::Done)
}

fn simulate(mut args: Simulate) -> Result<Status, Failure> {
    args.run.module = args.run.module.as_deref().map(stem);
    run::run(args.run)
}

fn depend(args: Depend) -> Result<Status, Failure> {
    let engine = flags::engine_with_path(&[]);
    let (mut objects, mut programs) = (String::new(), String::new());
    for module in args.modules.iter().map(|module| stem(module)) {
        let named = dependencies(&engine, &module)?
            .into_iter()
            .map(|(other, _)| other);
        let signatures = [module.clone()]
            .into_iter()
            .chain(BTreeSet::from_iter(named));
        let sources = [file(&module, "mod")]
            .into_iter()
            .chain(signatures.map(|name| file(&name, "sig")));
        objects += &rule(
            &file(&module, "lpo"),
            sources.filter(|source| source.exists()),
        );
        // A Makefile's rule for `.lpo` wants a signature, which Lamprey does not.
        let linked = linked_modules(&engine, &module)?.into_iter();
        let parts = linked.map(|name| {
            file(
                &name,
                if file(&name, "sig").exists() {
                    "lpo"
                } else {
                    "mod"
                },
            )
        });
        programs += &rule(&file(&module, "lp"), parts);
    }
    console::print(objects + &programs).map(|()| Status::Done)
}

/// What a module names, each without an extension.
fn dependencies(engine: &Engine, module: &Path) -> Result<Vec<(PathBuf, Relation)>, Failure> {
    let found = engine.loader.dependencies(module).map_err(source_error)?;
    Ok(found
        .into_iter()
        .map(|each| (stem(&each.path), each.relation))
        .collect())
}

/// A module, and all those that it accumulates or imports at any depth.
fn linked_modules(engine: &Engine, module: &Path) -> Result<Vec<PathBuf>, Failure> {
    let (mut modules, mut next) = (vec![module.to_owned()], 0);
    while let Some(module) = modules.get(next) {
        for (other, relation) in dependencies(engine, module)? {
            if matches!(relation, Relation::Accumulate | Relation::Import)
                && !modules.contains(&other)
            {
                modules.push(other);
            }
        }
        next += 1;
    }
    Ok(modules)
}

fn rule(target: &Path, sources: impl Iterator<Item = PathBuf>) -> String {
    let escaped = |path: &Path| {
        let text = path.to_string_lossy().replace('$', "$$");
        text.replace(' ', "\\ ")
            .replace('#', "\\#")
            .replace(':', "\\:")
    };
    let sources: Vec<_> = sources.map(|source| escaped(&source)).collect();
    format!("{}: {}\n", escaped(target), sources.join(" "))
}

/// A module's path without any of the extensions that the tools take.
fn stem(path: &Path) -> PathBuf {
    let path = path.strip_prefix(".").unwrap_or(path);
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("mod" | "sig" | "lpo" | "lp") => path.with_extension(""),
        _ => path.to_owned(),
    }
}

fn file(module: &Path, extension: &str) -> PathBuf {
    let mut name = module.as_os_str().to_owned();
    name.push(format!(".{extension}"));
    name.into()
}
