//! The binary under the names of Teyjus's tools.
//!
//! Lamprey runs sources, so `tjcc` and `tjlink` only check. Each leaves a small file, for `make` to
//! see and to tell the next tool which sources were meant.

mod rules;
mod search;
mod stamp;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{ArgAction, Parser};

use super::flags::{self, SearchPath};
use super::{Failure, Status, console, parse, run};
use crate::{Engine, tooling};
use search::{Search, Stage};
use stamp::{Bindings, Stamp};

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
#[command(args_override_self = true)]
struct Compile {
    /// A module's name or path
    module: PathBuf,
    /// Leave FILE in place of MODULE.lpo
    #[arg(short, long, value_name = "FILE", allow_hyphen_values = true)]
    #[arg(value_parser = flags::any_path())]
    output: Option<PathBuf>,
    #[command(flatten)]
    path: SearchPath,
    #[command(flatten)]
    version: Version,
}

/// Checks a whole program and leaves MODULE.lp (Lamprey as Teyjus's linker)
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
#[command(name = "tjsim", version, disable_version_flag = true)]
#[command(args_override_self = true)]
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
    Some(match &*called.file_stem()?.to_str()?.to_ascii_lowercase() {
        "tjcc" => parse().and_then(compile),
        "tjlink" => parse().and_then(link),
        "tjsim" => parse().and_then(simulate),
        "tjdepend" => parse().and_then(depend),
        _ => return None,
    })
}

fn compile(args: Compile) -> Result<Status, Failure> {
    // Teyjus takes `-p` and ignores it, so it must not come before `TJPATH`.
    let (module, stamp) = build(Stage::Compile, &args.module, &args.path.folders)?;
    let output = args.output.filter(|path| !path.as_os_str().is_empty());
    stamp.write(&output.unwrap_or_else(|| file(&module, "lpo")))?;
    Ok(Status::Done)
}

fn link(args: Link) -> Result<Status, Failure> {
    let (module, stamp) = build(Stage::Link, &args.module, &[])?;
    let output = file(&module, "lp");
    stamp.write(&output)?;
    if args.verbose > 0 {
        console::note(format_args!("wrote {}", output.display()));
    }
    Ok(Status::Done)
}

/// Checks a module, and gives its name and what was found for it.
fn build(stage: Stage, given: &Path, last: &[PathBuf]) -> Result<(PathBuf, Stamp), Failure> {
    let (mut engine, search) = searching(stage, last);
    let module = module_name(given, |name| search.first(name, &["mod", "lpo"]).is_some());
    let source = search.source(&module).unwrap_or_else(|| module.clone());
    engine.load(&source)?;
    let bindings = search.bindings().clone();
    Ok((module, Stamp { source, bindings }))
}

/// An engine that searches as Teyjus does, and then in the folders `last`.
fn searching(stage: Stage, last: &[PathBuf]) -> (Engine, Arc<Search>) {
    let folders = [&[PathBuf::new()], &flags::tjpath()[..], last].concat();
    let search = Arc::new(Search::new(stage, folders, Bindings::default()));
    let mut engine = flags::engine_with_path(last);
    tooling::set_finder(&mut engine, search.clone());
    (engine, search)
}

fn simulate(args: Simulate) -> Result<Status, Failure> {
    let (mut args, mut engine) = (args.run, Engine::new());
    let prefixes = args.path.folders.clone();
    let given = args.module.take().unwrap_or_default();
    let name = module_name(&given, |name| program(name, &prefixes).is_some());
    let program = program(&name, &prefixes).unwrap_or_else(|| name.clone());
    let stamp = Stamp::read(&file(&program, "lp"));
    // Where the file does not say, the program was most likely built in its own folder.
    let nearest = [program.with_file_name(""), PathBuf::new()];
    let folders = [&nearest[..], &prefixes, &flags::tjpath()].concat();
    let (source, settled) = stamp.map(|stamp| (stamp.source, stamp.bindings)).unzip();
    let search = Search::new(Stage::Link, folders, settled.unwrap_or_default());
    if !given.as_os_str().is_empty() {
        let beside = || Some(file(&program, "mod")).filter(|source| source.is_file());
        let source = source.or_else(beside).or_else(|| search.source(&name));
        args.module = Some(source.unwrap_or(name));
    }
    tooling::set_finder(&mut engine, Arc::new(search));
    run::run_on(engine, args)
}

/// The path, without an extension, of the program that `tjsim` runs. Teyjus writes the last `-p`
/// straight before the name, so that one is tried first, and in that way first.
fn program(name: &Path, prefixes: &[PathBuf]) -> Option<PathBuf> {
    let prefixed = prefixes.iter().rev().flat_map(|prefix| {
        let mut glued = prefix.as_os_str().to_owned();
        glued.push(name);
        [glued.into(), prefix.join(name)]
    });
    let exists = |stem: &PathBuf| ["lp", "mod"].iter().any(|end| file(stem, end).is_file());
    prefixed.chain([name.to_owned()]).find(exists)
}

fn depend(args: Depend) -> Result<Status, Failure> {
    let (engine, search) = searching(Stage::Depend, &[]);
    let name = |given: &PathBuf| module_name(given, |name| search.source(name).is_some());
    let modules = Vec::from_iter(args.modules.iter().map(name));
    let needs = tooling::dependencies(&engine, &modules)?;
    console::print(rules::rules(&modules, &needs)?).map(|()| Status::Done)
}

/// Teyjus drops any extension from what it is given. An unfamiliar one may also be part of a
/// module's name, so that is dropped only if a module `exists` without it.
fn module_name(given: &Path, exists: impl Fn(&Path) -> bool) -> PathBuf {
    let given = given.strip_prefix(".").unwrap_or(given);
    let stem = given.with_extension("");
    let extension = given.extension().unwrap_or_default().to_ascii_lowercase();
    match matches!(extension.to_str(), Some("" | "mod" | "sig" | "lpo" | "lp")) || exists(&stem) {
        true => stem,
        false => given.to_owned(),
    }
}

fn file(module: &Path, extension: &str) -> PathBuf {
    let mut name = module.as_os_str().to_owned();
    name.push(format!(".{extension}"));
    name.into()
}
