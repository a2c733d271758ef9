//! The explanation of a `no`, in words: the chain of calls, and what became of each clause.

use std::fmt::Write;

use hashbrown::HashMap;

use super::blame::{Blame, Failed, Link, MOST_TRIALS, Nature, Trial};
use super::clash::{Clash, Kind, Matcher};
use super::derivation::Reason;
use super::scene::{AssumedSource, Author};
use super::sketch::{Excerpt, OMISSION, Sketch};
use crate::check::Checked;
use crate::compile::Inputs;
use crate::machine::print::arguments;
use crate::term::Level;
use crate::typed::{Builtin, Clause, Goal, Node, Position, TermId, Terms, VarId};

const GOAL_WIDTH: usize = 90;
const PART_WIDTH: usize = 50;
/// How many clauses get a line each.
const MOST_CLAUSES: usize = 10;

pub(super) fn explain(inputs: &Inputs, blame: &Blame) -> String {
    let (checked, links) = (inputs.checked(), &blame.links);
    let is_users = |link: &Link| link.failed.nature == Nature::Call(Author::User);
    let culprit = links.iter().position(is_users).unwrap_or(0);
    let cause = Case::new(inputs, &links[culprit]);
    let goal = goal_text(checked, cause.failed);
    let mut text = format!("The likeliest cause of the failure is `{goal}`.\n");
    if links.len() > culprit + 1 {
        text += "It was reached by these calls, which all fail:\n";
        // Many programs have a cut in every clause, so only the nearest is mentioned.
        let mut callers = links[culprit..].iter().enumerate().skip(1);
        let cut = callers.find_map(|(distance, link)| {
            Some((distance, Case::new(inputs, link).removed_by_cut()?))
        });
        for (distance, link) in links[culprit..].iter().enumerate().rev() {
            if link.left_out > 0 {
                let _ = writeln!(text, "  … {} …", count(link.left_out, "more call"));
            }
            let at = link
                .failed
                .at
                .map(|at| format!("  % {}", checked.locate(at)));
            let goal = goal_text(checked, &link.failed);
            let _ = writeln!(text, "  {goal}{}", at.unwrap_or_default());
            if let Some((_, line)) = cut.as_ref().filter(|(at, _)| *at == distance) {
                text += line;
            }
        }
    }
    text + &cause.reasons()
}

fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn goal_text(checked: &Checked, failed: &Failed) -> String {
    let text = (failed.sketch).text(&checked.program, failed.goal, GOAL_WIDTH);
    match failed.nature {
        Nature::Negation => format!("not ({text})"),
        _ => text,
    }
}

/// What became of one clause.
struct Outcome {
    clause: String,
    reason: String,
    /// How near it came to solving the goal: how many parts of its head matched, or one of the
    /// two numbers below.
    nearness: u32,
}

/// The head looks as if it matched.
const SURPRISING: u32 = 1 << 20;
const MATCHING: u32 = 2 * SURPRISING;

/// A goal that failed, and the clauses that it had.
struct Case<'a> {
    inputs: &'a Inputs,
    checked: &'a Checked,
    failed: &'a Failed,
    trials: &'a [Trial],
}

impl<'a> Case<'a> {
    fn new(inputs: &'a Inputs, link: &'a Link) -> Case<'a> {
        let checked = inputs.checked();
        Case {
            inputs,
            checked,
            failed: &link.failed,
            trials: &link.trials,
        }
    }

    /// Those of the program, in the order of trial.
    fn clauses(&self) -> Vec<&'a Clause> {
        let (failed, program) = (self.failed, &self.checked.program);
        let (head @ Node::Const(constant), _) = failed.sketch.terms.spine(failed.goal) else {
            return Vec::new();
        };
        let imported = program.imports.iter().filter(|_| failed.has_imports);
        let ids = imported.flatten().chain(self.inputs.definition(constant));
        let clauses = ids.map(|id| &program.unit.clauses[id.0 as usize]);
        let own = clauses.filter(|clause| program.unit.terms.spine(clause.head).0 == head);
        own.collect()
    }

    fn trial_of(&self, at: Position) -> Option<&'a Trial> {
        // The clauses of a tabled call may run several times.
        let trials = self.trials.iter().rev();
        let own = trials.filter(|trial| trial.clause == Reason::Clause(at));
        own.max_by_key(|trial| trial.reach)
    }

    /// The clause whose cut removed the later ones, and those of the program that it removed.
    fn cut(&self, clauses: &[&Clause]) -> Option<(String, usize)> {
        let trial = self.trials.iter().find(|trial| trial.has_cut)?;
        Some(match trial.clause {
            Reason::Clause(at) => (
                format!("the cut in the clause at {}", self.checked.line_of(at)),
                clauses.iter().position(|clause| clause.at == at)? + 1,
            ),
            _ => ("the cut in an assumed clause".into(), 0),
        })
    }

    /// A line for the first clause that might have solved the goal but for a cut.
    fn removed_by_cut(&self) -> Option<String> {
        let clauses = self.clauses();
        let (cut, first) = self.cut(&clauses)?;
        let mut removed = clauses[first..].iter();
        let fitting = removed.find(|clause| self.match_clause(clause).is_ok())?;
        let place = self.checked.line_of(fitting.at);
        Some(format!("    ({cut} removed the one at {place})\n"))
    }

    fn outcomes(&self) -> Vec<Outcome> {
        let (mut outcomes, clauses) = (self.assumed_outcomes(), self.clauses());
        let cut = self.cut(&clauses);
        outcomes.extend(clauses.iter().enumerate().map(|(position, clause)| {
            let cut = cut.as_ref().filter(|(_, first)| position >= *first);
            self.outcome(clause, cut.map(|(cut, _)| &**cut))
        }));
        outcomes
    }

    /// Why a goal in a body failed, if the reason is one that the goal does not show.
    fn surprise(&self, failed: &Failed) -> Option<String> {
        if !matches!(failed.nature, Nature::Guard | Nature::Call(Author::User)) {
            return detail(self.checked, failed);
        }
        let outcomes = Case {
            failed,
            trials: &[],
            ..*self
        }
        .outcomes();
        if outcomes.is_empty() {
            return Some("it has no clause, and none is assumed".into());
        }
        let nearest = outcomes
            .into_iter()
            .max_by_key(|outcome| outcome.nearness)?;
        (SURPRISING..MATCHING)
            .contains(&nearest.nearness)
            .then_some(nearest.reason)
    }

    fn reasons(&self) -> String {
        let failed = self.failed;
        if !matches!(failed.nature, Nature::Call(Author::User | Author::Library)) {
            let detail =
                detail(self.checked, failed).map(|detail| format!("It fails: {detail}.\n"));
            return detail.unwrap_or_default();
        }
        let outcomes = self.outcomes();
        let mut text = String::from(match outcomes.is_empty() {
            true => "Its predicate has no clause, and none is assumed here.\n",
            false => "No clause solves it:\n",
        });
        let mut ranked = Vec::from_iter(0..outcomes.len());
        ranked.sort_by_key(|&index| std::cmp::Reverse(outcomes[index].nearness));
        ranked.truncate(MOST_CLAUSES);
        ranked.sort_unstable();
        for Outcome { clause, reason, .. } in ranked.iter().map(|&index| &outcomes[index]) {
            let _ = writeln!(text, "  {clause}: {reason}");
        }
        let others = (outcomes.len() - ranked.len()) as u64 + u64::from(failed.more_assumptions);
        if others > 0 {
            let _ = writeln!(text, "  … {}, no nearer …", count(others, "more clause"));
        }
        text + &self.origins_of_constants()
    }

    /// Says where the goal's `pi` constants were made, since a `=>` may be missing there.
    fn origins_of_constants(&self) -> String {
        let failed = self.failed;
        let args = arguments(&self.checked.program, &failed.sketch.terms, failed.goal);
        let is_argument = |level| {
            let mut nodes = args.iter().map(|&arg| failed.sketch.terms.spine(arg).0);
            nodes.any(|node| node == Node::Fresh(level))
        };
        let is_assumed_of = |level| {
            let mut parts = Vec::from_iter(failed.assumptions.iter().map(|&(term, _)| term));
            std::iter::from_fn(|| {
                let (head, args) = failed.sketch.terms.spine(parts.pop()?);
                parts.extend(args);
                parts.extend(if let Node::Lam(body) = head {
                    Some(body)
                } else {
                    None
                });
                Some(head)
            })
            .any(|head| head == Node::Fresh(level))
        };
        let mut text = String::new();
        let binders = failed.sketch.binders.iter();
        for (level, binder) in binders.filter(|(level, _)| is_argument(*level)).take(2) {
            let clause = match self.checked.locate(binder.clause).line {
                0 => "the query".into(),
                _ => format!("the clause at {}", self.checked.line_of(binder.clause)),
            };
            let _ = write!(text, "`{}` was made by a `pi` in {clause}", binder.name());
            if let (Node::Const(id), _) = failed.sketch.terms.spine(failed.goal)
                && !is_assumed_of(*level)
            {
                let name = &self.checked.program.constant(id).name;
                let _ = write!(text, ", and no clause for `{name}` is assumed about it");
            }
            text += ".\n";
        }
        text
    }

    fn assumed_outcomes(&self) -> Vec<Outcome> {
        let (failed, program) = (self.failed, &self.checked.program);
        let mut trials = Vec::from_iter(self.trials.iter());
        let outcomes = failed.assumptions.iter().map(|&(term, source)| {
            let mut sketch = failed.sketch.clone();
            let clause = source.clause(&sketch.text(program, term, PART_WIDTH));
            let head = match source {
                AssumedSource::Formula => head_of_formula(&mut sketch, term, failed.level),
                _ => term,
            };
            let is_it = |trial: &&Trial| trial.clause == Reason::Assumption(source);
            let (reason, nearness) = match find_clash(self.checked, failed, &sketch, head) {
                Err(clash) => clash,
                Ok(_) => match trials.iter().position(is_it) {
                    Some(index) => (self.failed_body(trials.remove(index)), MATCHING + 1),
                    None if trials.iter().any(|trial| trial.has_cut) => {
                        ("a cut removed it".into(), MATCHING + 1)
                    }
                    None => (self.unexplained(), MATCHING + 1),
                },
            };
            Outcome {
                clause: format!("`{clause}`, {}", source.origin(self.checked)),
                reason,
                // The program's clauses that clash at once say less than any assumption does.
                nearness: nearness + 2,
            }
        });
        outcomes.collect()
    }

    fn outcome(&self, clause: &Clause, cut: Option<&str>) -> Outcome {
        let (reason, nearness) = match (self.trial_of(clause.at), cut) {
            (Some(trial), _) => (self.failed_body(trial), MATCHING + 1),
            (None, cut) => match (self.match_clause(clause), cut) {
                (Err(clash), _) => clash,
                (Ok(_), Some(cut)) => (format!("{cut} removed it"), MATCHING + 1),
                // The index has tested the comparison, without starting on the clause.
                (Ok(Some(test)), None) => (format!("it matches, but `{test}` fails"), MATCHING),
                (Ok(None), None) => (self.unexplained(), MATCHING),
            },
        };
        Outcome {
            clause: self.checked.line_of(clause.at),
            reason,
            nearness,
        }
    }

    fn unexplained(&self) -> String {
        String::from(match self.trials.len() {
            MOST_TRIALS => "it does not match, or its body fails",
            _ => "it does not match, deep in a long term or through a delayed equation",
        })
    }

    fn failed_body(&self, trial: &Trial) -> String {
        let Some(failed) = &trial.failed else {
            return "it matches, but its body fails".into();
        };
        let (goal, detail) = (goal_text(self.checked, failed), self.surprise(failed));
        let detail = detail.map(|detail| format!(": {detail}"));
        format!(
            "it matches, but `{goal}` fails{}",
            detail.unwrap_or_default()
        )
    }

    /// Unifies the goal with a clause's head, and gives the comparison that its body starts with.
    fn match_clause(&self, clause: &Clause) -> Result<Option<String>, (String, u32)> {
        let (failed, program) = (self.failed, &self.checked.program);
        let (mut sketch, from) = (failed.sketch.clone(), &program.unit.terms);
        let (mut terms, mut numbers) = (std::mem::take(&mut sketch.terms), HashMap::new());
        let mut new_variable = |var| {
            let name = self.inputs.variable_name(&program.unit, clause, var);
            let mut name = String::from(name.unwrap_or("_"));
            while name != "_" && sketch.unknowns.iter().any(|other| *other.name == *name) {
                name.push('\'');
            }
            sketch.add_unknown(name.into(), failed.level)
        };
        let mut excerpt = Excerpt {
            program,
            from,
            to: &mut terms,
            nodes: Excerpt::MOST_NODES,
            variable: &mut |var| Err(*numbers.entry(var).or_insert_with(|| new_variable(var))),
        };
        let head = excerpt.term(clause.head);
        let test = match clause.body.first() {
            Some(&Goal::Call(atom, _))
                if builtin_of(from, atom).is_some_and(Builtin::is_comparison) =>
            {
                Some(excerpt.term(atom))
            }
            _ => None,
        };
        sketch.terms = terms;
        let matcher = find_clash(self.checked, failed, &sketch, head)?;
        let value_of = |var| matcher.value_of(var);
        Ok(test.map(|test| sketch.text_under(program, (test, 0), PART_WIDTH, &value_of)))
    }
}

fn builtin_of(terms: &Terms, atom: TermId) -> Option<Builtin> {
    match terms.spine(atom) {
        (Node::Const(id), _) => Builtin::from_id(id),
        _ => None,
    }
}

/// The head of a clause that is held as a term, with new variables for those of its `pi`s.
fn head_of_formula(sketch: &mut Sketch, mut formula: TermId, level: Level) -> TermId {
    let mut own = Vec::new();
    loop {
        formula = match (
            builtin_of(&sketch.terms, formula),
            sketch.terms.spine(formula).1,
        ) {
            (Some(Builtin::If), &[head, _]) | (Some(Builtin::Implies), &[_, head]) => head,
            (Some(Builtin::Pi), &[_, function]) => {
                let Node::Lam(body) = sketch.terms.node(function) else {
                    return sketch.terms.add(Node::Var(OMISSION));
                };
                own.push(sketch.add_unknown(format!("W{}", own.len() + 1).into(), level));
                body
            }
            _ => return instantiate(&mut sketch.terms, formula, &own, 0),
        };
    }
}

/// Puts variables in place of the loose indices of a sketched term. The last is for index 1.
fn instantiate(terms: &mut Terms, term: TermId, own: &[VarId], inner: u32) -> TermId {
    match terms.node(term) {
        Node::Bound(index) if index > inner => {
            terms.add(Node::Var(own[own.len() - (index - inner) as usize]))
        }
        Node::Lam(body) => {
            let body = instantiate(terms, body, own, inner + 1);
            terms.add(Node::Lam(body))
        }
        Node::App(head, args) => {
            let mut parts = [&[head], terms.list(args)].concat();
            for part in &mut parts {
                *part = instantiate(terms, *part, own, inner);
            }
            terms.apply(parts[0], &parts[1..])
        }
        _ => term,
    }
}

/// Why a built-in or a `not` failed, if there is more to say than that it did.
fn detail(checked: &Checked, failed: &Failed) -> Option<String> {
    let sketch = &failed.sketch;
    match failed.nature {
        Nature::Negation => return Some("the goal under `not` holds".into()),
        Nature::Lookup => return Some("its table has no answer to give".into()),
        Nature::Call(_) | Nature::Guard => {}
    }
    let (Some(Builtin::Equal), &[_, left, right]) = (
        builtin_of(&sketch.terms, failed.goal),
        sketch.terms.spine(failed.goal).1,
    ) else {
        return None;
    };
    let mut matcher = Matcher::new(&checked.program, sketch, failed.level.max(Level::HIDDEN));
    let clash = matcher.unify(left, right).err()?;
    Some(describe(checked, sketch, &matcher, clash))
}

/// Unifies a goal with a head, or says why that cannot be done and how far it got.
fn find_clash<'a>(
    checked: &'a Checked,
    failed: &Failed,
    sketch: &'a Sketch,
    head: TermId,
) -> Result<Matcher<'a>, (String, u32)> {
    let attempt = |import_level| {
        let mut matcher = Matcher::new(&checked.program, sketch, import_level);
        let Err(clash) = matcher.unify(failed.goal, head) else {
            return Ok(matcher);
        };
        let place = match clash.pair.argument {
            0 => String::new(),
            argument => format!("in argument {argument}, "),
        };
        let reason = describe(checked, sketch, &matcher, clash);
        let is_plain = matches!(clash.kind, Kind::Constants) && !clash.pair.is_type;
        Err((
            place + &reason,
            if is_plain { matcher.steps } else { SURPRISING },
        ))
    };
    // When a module was imported is not known here, so its constants are blamed last.
    attempt(Level::HIDDEN).and_then(|_| attempt(failed.level.max(Level::HIDDEN)))
}

fn describe(checked: &Checked, sketch: &Sketch, matcher: &Matcher, clash: Clash) -> String {
    let (pair, value_of) = (clash.pair, |var| matcher.value_of(var));
    let [left, right] = [pair.left, pair.right].map(|term| {
        sketch.text_under(
            &checked.program,
            (term, pair.binders),
            PART_WIDTH,
            &value_of,
        )
    });
    match (clash.kind, sketch.terms.node(pair.right)) {
        (Kind::Constants, _) if pair.is_type => {
            format!("the type `{left}` clashes with the type `{right}`")
        }
        (Kind::Constants, _) if left == right => {
            format!("`{left}` clashes with another constant that is written alike")
        }
        (Kind::Constants, _) => format!("`{left}` clashes with `{right}`"),
        (Kind::Occurs, _) => {
            format!("`{left}` would have to be `{right}`, which holds it (the occurs check)")
        }
        (Kind::Scope, Node::Fresh(_)) => {
            format!("`{right}` is out of scope for `{left}`, which was made outside its `pi`")
        }
        (Kind::Scope, _) => format!("the bound variable `{right}` is out of scope for `{left}`"),
        (Kind::Hidden, _) => {
            format!("`{right}` is hidden in its module, and `{left}` was made outside that")
        }
    }
}
