//! `lamprey reduce`: plain λ-terms and combinators, with every reducer.

mod all;
mod session;

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::ValueHint;

use super::{Failure, Status, console, flags, interrupt};
use crate::api::lambda::{Form, FreeNames, Job, Stop, TermEngine, parse};
use crate::tooling::{Report, decode, reason};
use session::Session;

const FORMS: [(&str, Form); 3] = [
    ("nf", Form::Normal),
    ("hnf", Form::Head),
    ("whnf", Form::WeakHead),
];

const EXAMPLES: &str = r"Examples:
  lamprey reduce --term '(\f x.f (f x)) (\f x.f (f x))'
  lamprey reduce --term 'S K K a' --engine ski-machine --steps
  lamprey reduce terms.lam --engine all";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group(clap::ArgGroup::new("input").required(true)))]
pub(super) struct Args {
    /// A file with a term on each line, or - for standard input
    #[arg(group = "input", value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// Reduce TEXT instead of a file
    #[arg(long, group = "input", value_name = "TEXT", allow_hyphen_values = true)]
    term: Option<OsString>,
    /// The reducer to use, or all of them side by side
    #[arg(long, value_name = "NAME", default_value = "combined", value_parser = flags::one_of(choices()))]
    engine: Choice,
    /// Stop at the normal form, a head normal form or a weak head normal form
    #[arg(long, value_name = "FORM", default_value = "nf", value_parser = flags::one_of(FORMS))]
    to: Form,
    /// Give up a term that takes more contractions than this
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Give up a term that needs more memory than this, such as 200M [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = flags::parse_size)]
    max_memory: Option<usize>,
    /// Show each contraction
    #[arg(long)]
    steps: bool,
    /// Draw each term and its result, with their sharing, in a Graphviz file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    dot: Option<PathBuf>,
    /// How to write the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// A result on each line
    #[default]
    Text,
    /// A list with one object for each term and engine
    Json,
}

#[derive(Clone, Copy)]
enum Choice {
    One(TermEngine),
    All,
}

fn choices() -> Vec<(&'static str, Choice)> {
    let engines = TermEngine::with_variants().map(|engine| (engine.name(), Choice::One(engine)));
    engines.chain([("all", Choice::All)]).collect()
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    let (file, text) = read_input(&args)?;
    let terms = parse(&text, &FreeNames::default()).map_err(|error| {
        let diagnostics = Report::in_text(&file, &text, error.span, error.message);
        Failure::rendered(
            Status::Wrong,
            diagnostics.render(console::errors_have_colour()),
        )
    })?;
    if args.term.is_some() && terms.is_empty() {
        return Err(Failure::new(
            Status::Wrong,
            "--term needs a term, such as '(\\x.x) y'",
        ));
    }
    let mut job = Job {
        form: args.to,
        max_steps: args.max_steps,
        ..Job::new(interrupt::flag())
    };
    job.max_memory = args.max_memory.unwrap_or(job.max_memory);
    let mut session = Session::new(&args);
    let (mut line, mut counted) = (1, 0);
    let outcome = terms.into_iter().try_for_each(|parsed| {
        line += text[counted..parsed.start].matches('\n').count();
        counted = parsed.start;
        session.names = parsed.names;
        let term = &parsed.term;
        let place = format!("{file}:{line}");
        match args.engine {
            Choice::One(engine) => session.reduce(&job, engine, term, &place),
            Choice::All => all::compare(&mut session, &job, term, &place),
        }
    });
    match (outcome, session.finish()) {
        (Err(failure), Err(last)) => {
            failure.report();
            Err(last)
        }
        (outcome, finished) => outcome.and(finished).map(|()| Status::Done),
    }
}

/// What to call the input, and its text.
fn read_input(args: &Args) -> Result<(String, String), Failure> {
    let (name, bytes) = match (&args.file, &args.term) {
        (Some(path), _) if path != Path::new("-") => (
            path.display().to_string(),
            std::fs::File::open(path).and_then(read_all),
        ),
        (Some(_), _) => ("<stdin>".to_owned(), read_all(std::io::stdin())),
        (None, term) => (
            "<term>".to_owned(),
            Ok(term.clone().unwrap_or_default().into_encoded_bytes()),
        ),
    };
    let unreadable =
        |why: String| Failure::new(Status::Wrong, format!("cannot read {name}: {why}"));
    let bytes = bytes.map_err(|error| unreadable(reason(&error).to_string()))?;
    let text = decode(&bytes).map_err(unreadable)?;
    Ok((name, text))
}

fn read_all(input: impl Read) -> std::io::Result<Vec<u8>> {
    const LARGEST: u64 = 256 << 20;
    let mut bytes = Vec::new();
    match input.take(LARGEST + 1).read_to_end(&mut bytes)? as u64 {
        ..=LARGEST => Ok(bytes),
        _ => Err(std::io::Error::other("it is larger than 256M")),
    }
}

/// How a table marks an engine that did not finish.
pub(super) fn outcome_name(stop: Stop) -> &'static str {
    match stop {
        Stop::Steps => "step limit",
        Stop::Memory => "memory limit",
        Stop::Interrupted => "time limit",
    }
}
