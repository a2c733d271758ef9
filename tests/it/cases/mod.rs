//! Runs every `cases.toml` under `tests/` and `examples/`, in every mode of the engine.
//! `tests/cases/README.md` describes the format.

mod canonical;
mod listing;
mod refusals;

use std::fmt::Write;
use std::io::{self, Cursor};

use lamprey::{Capture, Engine, ErrorKind, Options, Strategy, Unification};

use crate::common::{Scratch, project};
use canonical::canonical;
use listing::{Case, Listing};

/// What a query did.
#[derive(Debug, Default)]
struct Seen {
    /// The program's output before its first answer.
    printed: String,
    answers: Vec<String>,
    error: Option<String>,
}

macro_rules! modes {
    ($($name:ident: $strategy:ident $(, $field:ident = $value:expr)*;)*) => {$(
        #[test]
        fn $name() {
            let mut options = Options::default();
            options.strategy = Strategy::$strategy;
            $(options.$field = $value;)*
            run_all(&options);
        }
    )*};
}

modes! {
    implicit: Implicit;
    explicit: Explicit;
    combined: Combined;
    eager: Eager;
    dag: Dag;
    memo: Memo;
    implicit_without_annotations: Implicit, annotations = false;
    explicit_without_annotations: Explicit, annotations = false;
    combined_without_annotations: Combined, annotations = false;
    eager_without_annotations: Eager, annotations = false;
    implicit_collecting: Implicit, collect_always = true;
    explicit_collecting: Explicit, collect_always = true;
    combined_collecting: Combined, collect_always = true;
    eager_collecting: Eager, collect_always = true;
    dag_collecting: Dag, collect_always = true;
    memo_collecting: Memo, collect_always = true;
    implicit_textbook: Implicit, textbook = true, annotations = false;
    explicit_textbook: Explicit, textbook = true, annotations = false;
    combined_textbook: Combined, textbook = true, annotations = false;
    eager_textbook: Eager, textbook = true;
    dag_textbook: Dag, textbook = true;
    memo_textbook: Memo, textbook = true;
    combined_textbook_collecting: Combined, textbook = true, collect_always = true;
    combined_as_machine_code: Combined, forces_native = Some(true);
    explicit_as_machine_code: Explicit, forces_native = Some(true);
    combined_interpreted: Combined, forces_native = Some(false);
    combined_tracing: Combined, trace = true;
    combined_explaining_collecting: Combined, why = true, collect_always = true;
    combined_profiling: Combined, profile = true;
}

#[test]
fn wrong_modules_are_refused_at_the_right_line() {
    let mut faults = Vec::new();
    for listing in listing::all() {
        for reject in &listing.rejects {
            let place = reject
                .at
                .as_ref()
                .map(|at| format!("{at}:"))
                .unwrap_or_default();
            match load(&listing, &reject.module) {
                Err(error) if error.to_string().contains(&place) => {}
                Err(error) => faults.push(format!("{}: not at {place}\n{error}", reject.about)),
                Ok(_) => faults.push(format!("{}: the module was accepted", reject.about)),
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// The cases ignore the order of lines, the names of variables and the words of errors. This
/// keeps those from drifting.
#[test]
fn answers_and_messages_keep_their_exact_form() {
    for name in ["printing", "builtins"] {
        let listing = Listing::read(&project("tests/cases").join(name));
        let mut transcript = String::new();
        for case in listing
            .cases
            .iter()
            .filter(|case| name == "printing" || case.error)
        {
            let seen = solve(&listing, case, &Options::default());
            let said = [seen.printed]
                .into_iter()
                .chain(seen.answers)
                .chain(seen.error);
            let said: Vec<_> = said.filter(|text| !text.is_empty()).collect();
            writeln!(
                transcript,
                "?- {}\n{}\n",
                case.query,
                said.join("\n").trim_end()
            )
            .unwrap();
        }
        let folder = format!("{}/", listing.folder.display());
        insta::assert_snapshot!(name, transcript.replace(&folder, ""));
    }
}

fn run_all(options: &Options) {
    let (mut faults, mut count) = (Vec::new(), 0);
    for listing in listing::all() {
        for case in &listing.cases {
            let seen = solve(&listing, case, options);
            count += 1;
            if !agrees(case, &seen) {
                faults.push(format!(
                    "{}: {case:#?}\n{seen:#?}",
                    listing.folder.display()
                ));
            }
        }
    }
    assert!(count > 300, "only {count} cases were found");
    assert!(
        faults.is_empty(),
        "{} of {count} failed\n{}",
        faults.len(),
        faults.join("\n")
    );
}

fn agrees(case: &Case, seen: &Seen) -> bool {
    let shown = |answers: &[String]| {
        let mut shown = Vec::from_iter(answers.iter().map(|answer| canonical(answer)));
        if case.any_order {
            shown.sort();
        }
        shown
    };
    seen.error.is_some() == case.error
        && case
            .prints
            .as_ref()
            .is_none_or(|prints| *prints == seen.printed)
        && shown(&seen.answers) == shown(&case.answers)
}

fn load(listing: &Listing, module: &str) -> Result<Engine, lamprey::Error> {
    let mut engine = Engine::new();
    engine.add_path(&listing.folder);
    engine.load(listing.folder.join(module)).map(|()| engine)
}

/// Solves a case in this process, unless it turns out to need files or commands.
fn solve(listing: &Listing, case: &Case, options: &Options) -> Seen {
    let mut options = options.clone();
    if listing.is_huet {
        options.unification = Unification::Huet;
    }
    let mut seen = Seen::default();
    match solve_in_sandbox(listing, case, &options, &mut seen) {
        Err(error) if error.to_string().contains("sandbox") => {
            solve_outside(listing, case, &options)
        }
        Err(error) if error.kind() != ErrorKind::Halted => Seen {
            error: Some(error.to_string()),
            ..seen
        },
        _ => seen,
    }
}

fn solve_in_sandbox(
    listing: &Listing,
    case: &Case,
    options: &Options,
    seen: &mut Seen,
) -> Result<(), lamprey::Error> {
    let (mut engine, output) = (load(listing, &case.module)?, Capture::new());
    *engine.options_mut() = options.clone();
    engine.options_mut().sandbox = true;
    engine.set_input(Cursor::new(case.stdin.clone()));
    engine.set_output(output.clone());
    engine.set_error_output(io::sink());
    let mut answers = engine.query(&case.query)?;
    let first = answers.next();
    seen.printed = String::from_utf8_lossy(&output.take()).into_owned();
    for answer in first
        .into_iter()
        .chain(answers)
        .take(case.max.unwrap_or(usize::MAX))
    {
        let answer = answer?;
        if answer.bindings().next().is_none() {
            seen.answers.push(String::new());
            break;
        }
        seen.answers.push(answer.to_string());
    }
    Ok(())
}

/// Solves a case with the binary, in a copy of its folder.
fn solve_outside(listing: &Listing, case: &Case, options: &Options) -> Seen {
    let scratch = Scratch::new();
    scratch.copy(&listing.folder, "");
    let max = case.max.unwrap_or(usize::MAX).to_string();
    let mut args = vec![
        "run",
        &case.module,
        "-b",
        "-s",
        &case.query,
        "-e",
        "1",
        "-m",
        &max,
    ];
    args.extend(["--strategy", options.strategy.name()]);
    let switches = [
        (!options.annotations, "--no-annotations"),
        (options.collect_always, "--collect-always"),
        (options.trace, "--trace"),
        (options.why, "--why"),
        (options.profile, "--profile"),
        (listing.is_huet, "--unify=huet"),
    ];
    args.extend(
        switches
            .iter()
            .filter(|switch| switch.0)
            .map(|switch| switch.1),
    );
    let outcome = scratch.lamprey_with_input(&args, &case.stdin);
    assert!(
        matches!(outcome.status, Some(0..=3)),
        "{}\n{outcome}",
        case.about
    );
    let mut parts = outcome
        .stdout
        .split("\nThe answer substitution:\n")
        .map(str::to_owned);
    // A command on Windows ends its lines in CRLF.
    let printed = parts.next().unwrap_or_default().replace("\r\n", "\n");
    let mut answers: Vec<_> = parts.collect();
    if answers.is_empty() && outcome.status == Some(0) {
        answers.push(String::new());
    }
    let error = (outcome.status > Some(1)).then_some(outcome.stderr);
    Seen {
        printed,
        answers,
        error,
    }
}
