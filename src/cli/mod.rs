//! The command line.

mod batch;
mod check;
mod compare;
mod console;
mod flags;
mod interrupt;
mod json;
mod lsp;
mod measures;
mod prompt;
mod reduce;
mod report;
mod run;
mod script;
mod status;
mod study;
mod teyjus;

use std::process::ExitCode;

use clap::error::ContextKind;
use clap::{ArgAction, CommandFactory, Parser, Subcommand};

use status::{Failure, Status};

const EXAMPLES: &str = "\
Examples:
  lamprey lists                                 Load a module and start the prompt
  lamprey lists -b -s 'append X Y [1, 2].'      Print every answer to a query
  lamprey check lists                           Report errors and warnings
  lamprey lsp --stdio                           Be the language server of an editor

Exit status: 0 done; 1 fewer answers than -e asks for; 2 a wrong call, module or query;
3 a run-time error or a limit; 130 interrupted.";

/// Runs λProlog programs, and measures what their reductions cost
#[derive(Parser)]
#[command(name = "lamprey", version, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
#[command(disable_version_flag = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: run::Args,
    /// Print version
    #[arg(short = 'V', short_alias = 'v', long, action = ArgAction::Version)]
    version: (),
}

#[derive(Subcommand)]
enum Command {
    /// Answer queries on a module (the default command)
    Run(run::Args),
    /// Report the errors and warnings in modules
    Check(check::Args),
    /// Reduce plain λ-terms and combinators, with any of twelve engines
    Reduce(reduce::Args),
    /// Run one query under every reduction strategy, and compare what they allocate
    Compare(compare::Args),
    /// Rerun Qi's study of reduction strategies, or another paper's table
    Study(study::Args),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
}

/// The whole of the `lamprey` binary.
pub fn main() -> ExitCode {
    if lsp::is_asked_for() {
        return parse().map_or_else(|failure| failure.report().into(), lsp::run);
    }
    let outcome = teyjus::run_if_linked().unwrap_or_else(|| dispatch(parse()?));
    outcome.unwrap_or_else(Failure::report).exit()
}

fn dispatch(cli: Cli) -> Result<Status, Failure> {
    match cli.command.unwrap_or(Command::Run(cli.run)) {
        Command::Run(args) => run::run(args),
        Command::Check(args) => check::run(args),
        Command::Reduce(args) => reduce::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Study(args) => study::run(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "lamprey", &mut script);
            console::print(script).map(|()| Status::Done)
        }
    }
}

/// Parses the process's arguments. Help and the version end the run too, as silent failures.
fn parse<Arguments: Parser>() -> Result<Arguments, Failure> {
    let error = match Arguments::try_parse() {
        Ok(arguments) => return Ok(arguments),
        Err(error) => reword(error, Arguments::command()),
    };
    Err(match error.print() {
        _ if error.use_stderr() => Failure::silent(Status::Wrong),
        Ok(()) => Failure::silent(Status::Done),
        Err(lost) => console::lost_output(&lost),
    })
}

/// A misspelt command is taken for a module, and clap then blames the word after it.
fn reword(error: clap::Error, mut cli: clap::Command) -> clap::Error {
    let Some(word) = error.get(ContextKind::InvalidSubcommand) else {
        return error;
    };
    let commands = Vec::from_iter(cli.get_subcommands().map(clap::Command::get_name)).join(", ");
    let message = format!(
        "unexpected argument '{word}'\n\n  tip: `run` takes one module, and a command comes first: {commands}"
    );
    cli.error(error.kind(), message)
}
