//! Spying on predicates, and running a query a step at a time.

use super::tooling::Inspector;
use super::{Answers, Engine, Error, Options};
use crate::check::Checked;
use crate::machine::{Breakpoint, Machine, Motion, Topic, Wishes};
use crate::syntax::quoted;
use crate::typed::ConstId;

/// Deeper than this, the indentation alone would be most of an explanation.
const DEEPEST: u32 = 1000;

pub(super) fn wishes(options: &Options, checked: &Checked, steps: bool) -> Result<Wishes, Error> {
    let mut spied = Vec::new();
    for name in &options.spy {
        spied.extend(predicates(checked, name)?);
    }
    Ok(Wishes {
        trace: options.trace || !spied.is_empty(),
        spied,
        why: options.why,
        depth: options.why_depth.map(|depth| depth.clamp(1, DEEPEST)),
        steps,
    })
}

fn predicates(checked: &Checked, name: &str) -> Result<Vec<ConstId>, Error> {
    let found = checked.predicates_named(name);
    match found.is_empty() {
        true => Err(Error::mistake(
            checked,
            format!("there is no predicate {}", quoted(name)),
        )),
        false => Ok(found),
    }
}

/// The places in one program at which a stepped query pauses.
#[derive(Clone, Debug, Default)]
pub struct Breakpoints(Vec<Breakpoint>);

impl Breakpoints {
    /// Adds a predicate, or a `file:line`.
    pub fn add(&mut self, program: &Inspector, place: &str) -> Result<(), Error> {
        let checked = &*program.0;
        let line = place.rsplit_once(':');
        let Some((file, Ok(line))) = line.map(|(file, line)| (file, line.parse())) else {
            let named = predicates(checked, place)?;
            self.0.extend(named.into_iter().map(Breakpoint::Predicate));
            return Ok(());
        };
        let message = match checked.starts_on_line(file, line) {
            None => format!("the program has no file {}", quoted(file)),
            Some(starts) if starts.is_empty() => {
                format!(
                    "no clause or goal starts on line {line} of {}",
                    quoted(file)
                )
            }
            Some(starts) => {
                self.0.extend(starts.into_iter().map(Breakpoint::At));
                return Ok(());
            }
        };
        Err(Error::mistake(checked, message))
    }
}

/// As [`Engine::query`], for a query that is run with [`step`] before each call of `next`.
pub fn debug<'a>(engine: &'a mut Engine, query: &str) -> Result<Answers<'a>, Error> {
    engine.start(query, true)
}

/// Runs on, and says whether that ended in a pause. If not, `next` gives what it ended in.
pub fn step(answers: &mut Answers, motion: Motion, breakpoints: &Breakpoints) -> bool {
    let is_open = answers.may_have_more() && answers.reached.is_none();
    let Some(machine) = answers.machine.as_mut().filter(|_| is_open) else {
        return false;
    };
    machine.aim(motion, &breakpoints.0);
    let reached = answers.solve();
    let is_paused = reached.is_ok() && answers.machine.as_ref().is_some_and(Machine::is_paused);
    answers.reached = (!is_paused).then_some(reached);
    is_paused
}

/// Lines about the place where a query is paused.
pub fn describe_pause(answers: &mut Answers, topic: Topic) -> Result<Vec<String>, Error> {
    let machine = answers.machine.as_mut();
    let lines = machine.map_or(Ok(Vec::new()), |machine| machine.describe(topic));
    lines.map_err(|error| answers.error(error))
}
