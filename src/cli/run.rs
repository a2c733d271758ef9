//! `lamprey run`.

use std::path::PathBuf;

use clap::ValueHint;

use super::batch::Batch;
use super::flags::{self, OutputFormat, SearchPath, Solving};
use super::json::ProgramOutput;
use super::{Failure, Status, check, interrupt, prompt};
use crate::{Engine, Strategy};

#[derive(clap::Args)]
#[group(id = "run_flags")]
pub(super) struct Args {
    /// A module's name, or its path with or without .mod or .sig [default: the built-ins alone]
    #[arg(value_hint = ValueHint::FilePath, value_parser = flags::any_path())]
    pub module: Option<PathBuf>,
    #[command(flatten)]
    pub path: SearchPath,
    /// Solve QUERY first; may be given several times
    #[arg(
        short = 's',
        long = "solve",
        value_name = "QUERY",
        allow_hyphen_values = true
    )]
    #[arg(value_parser = flags::query_text())]
    queries: Vec<String>,
    /// Print every answer without asking, and exit in place of showing the prompt
    #[arg(short, long)]
    batch: bool,
    /// With -b, stop after N answers to each query
    #[arg(short, long, value_name = "N")]
    #[arg(allow_negative_numbers = true, value_parser = flags::parse_count)]
    maximum: Option<u64>,
    /// With -b, exit with status 1 if a query has fewer than N answers
    #[arg(short, long, value_name = "N")]
    #[arg(allow_negative_numbers = true, value_parser = flags::parse_count)]
    expect: Option<u64>,
    /// With -b, print no answers and no `yes` or `no`; at the prompt, no greeting
    #[arg(short, long)]
    quiet: bool,
    /// Accepted for tjsim's sake; the heap grows as needed
    #[arg(short = 'k', long, value_name = "KB")]
    #[arg(allow_negative_numbers = true, value_parser = flags::parse_count)]
    heap: Option<u64>,
    /// How to write the results; json implies -b, and without -s reads queries from standard input
    #[arg(long, value_enum, default_value_t)]
    format: OutputFormat,
    /// How terms are reduced; the answers are the same under each
    #[arg(long, value_name = "NAME", default_value = Strategy::default().name())]
    #[arg(value_parser = flags::one_of(flags::strategies()))]
    strategy: Strategy,
    #[command(flatten)]
    solving: Solving,
    /// Refuse to open files, run commands or read the environment
    #[arg(long)]
    sandbox: bool,
    /// Print what each query allocated
    #[arg(long)]
    stats: bool,
    /// Print each call, exit, redo and failure
    #[arg(long)]
    trace: bool,
    /// Trace this predicate alone; may be given several times
    #[arg(long, value_name = "PREDICATE")]
    spy: Vec<String>,
    /// Explain each answer, or the reason for a `no`, in a screen or to DEPTH levels
    #[arg(long, value_name = "DEPTH", require_equals = true, num_args = 0..=1)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    why: Option<Option<u32>>,
    /// Print the calls, choice points and heap of each predicate
    #[arg(long)]
    profile: bool,
    /// Collect garbage at every chance and verify the heap
    #[arg(long, hide = true)]
    collect_always: bool,
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    run_on(Engine::new(), args)
}

pub(super) fn run_on(mut engine: Engine, args: Args) -> Result<Status, Failure> {
    args.configure(&mut engine);
    let is_json = args.format == OutputFormat::Json;
    let batch = Batch {
        maximum: args.maximum.unwrap_or(u64::MAX),
        expected: args.expect.unwrap_or(0),
        quiet: args.quiet,
        stats: args.stats,
        json: is_json.then(ProgramOutput::default),
    };
    if let Some(Err(error)) = args.module.as_ref().map(|module| engine.load(module)) {
        return Ok(batch.refuse(error));
    }
    engine.set_interrupt(interrupt::flag());
    if !args.batch && !is_json {
        let greet = !args.quiet && args.queries.is_empty();
        return prompt::run(engine, &args.queries, args.stats, greet);
    }
    check::warn_if_pressing(&mut engine)?;
    if let Some(output) = &batch.json {
        engine.set_output(output.clone());
    }
    match is_json && args.queries.is_empty() {
        true => batch.run_script(&mut engine),
        false => Ok(batch.run(&mut engine, &args.queries)),
    }
}

impl Args {
    fn configure(&self, engine: &mut Engine) {
        flags::add_folders(engine, &self.path.folders);
        engine.set_input(interrupt::StandardInput);
        let options = engine.options_mut();
        self.solving.apply(options);
        options.strategy = self.strategy;
        options.sandbox = self.sandbox;
        options.trace = self.trace;
        options.spy.clone_from(&self.spy);
        (options.why, options.why_depth) = (self.why.is_some(), self.why.flatten());
        options.profile = self.profile;
        options.collect_always = self.collect_always;
    }
}
