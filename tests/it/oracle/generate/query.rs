//! Grows a query that has answers.

use super::terms::{application, arrows};
use super::{Generator, Hidden, Kind, MAIN};
use crate::oracle::program::{Program, Statement};
use crate::oracle::reference::{self, Effort};
use crate::oracle::syntax::Expr;

const TRIAL: Effort = Effort {
    answers: 1,
    tasks: 250,
    fuel: 8000,
};

/// A conjunction within binders and assumptions that are still open.
#[derive(Clone, Default)]
struct Draft {
    /// Ready for another goal.
    text: String,
    /// The size of the scope outside each open part.
    open: Vec<usize>,
    /// Whether it is the body of a clause, which the query only calls.
    is_clause: bool,
    /// Of every so many of that clause's variables, one is in its head.
    shown_one_in: usize,
}

impl Generator {
    pub(super) fn add_query(&mut self, program: &mut Program) {
        self.start_statement();
        let mut draft = Draft {
            is_clause: self.chance(55),
            shown_one_in: self.pick(&[1, 2, 3]),
            ..Draft::default()
        };
        self.hidden = if draft.is_clause {
            MAIN
        } else {
            Hidden::default()
        };
        for _ in 0..2 + self.below(8) + self.style.equations / 15 {
            self.goals_made = 0;
            match self.below(20) {
                0..=6 => {
                    draft.open.push(self.scope.len());
                    draft.text += &format!("({}(", self.opening(1));
                }
                7..=9 if !draft.open.is_empty() => self.close(&mut draft),
                _ => self.add_goal(&mut draft, program),
            }
        }
        self.goals_made = 0;
        if self.chance(30) {
            draft.text += &format!("{}, ", self.goal(1));
        }
        while !draft.open.is_empty() {
            self.close(&mut draft);
        }
        *program = self.completed(&draft, program);
    }

    fn add_goal(&mut self, draft: &mut Draft, program: &Program) {
        let depth = if self.chance(self.style.equations) {
            0
        } else {
            2
        };
        let variables = self.variables.len();
        let goal = self.aimed_goal(50).unwrap_or_else(|| self.goal(depth));
        let mut longer = draft.clone();
        longer.text += &format!("{goal}, ");
        let program = self.completed(&longer, program);
        let run =
            reference::run(&program, TRIAL).unwrap_or_else(|| panic!("ill-typed:\n{program}"));
        if !run.outcome.solutions.is_empty() {
            *draft = longer;
        } else if run.outcome.end.is_exhausted() && self.chance(50) {
            // That it fails is worth checking too.
            draft.text += &format!("({goal} ; true), ");
        } else {
            self.variables.truncate(variables);
        }
    }

    /// Ends the innermost open part. What it bound with `sigma` is mostly handed to the answer.
    fn close(&mut self, draft: &mut Draft) {
        let Some(outer) = draft.open.pop() else {
            return;
        };
        let mut last = "true".to_owned();
        if let Some(inner) = self.scope.get(outer).cloned()
            && inner.kind == Kind::Sigma
            && self.chance(75)
        {
            let constants = self.constants_since(0).into_iter();
            let (names, types): (Vec<_>, Vec<_>) =
                constants.map(|binder| (binder.name, binder.ty)).unzip();
            let holder = self.new_variable(arrows(&types, &inner.ty));
            last = format!("{} = {}", application(&holder, names), inner.name);
        }
        draft.text = match draft.text.strip_suffix(", ") {
            Some(text) if last == "true" => format!("{text})), "),
            _ => format!("{}{last})), ", draft.text),
        };
        self.scope.truncate(outer);
    }

    fn completed(&self, draft: &Draft, program: &Program) -> Program {
        let text = draft
            .text
            .strip_suffix(", ")
            .map_or(format!("{}true", draft.text), str::to_owned);
        let body = text + &"))".repeat(draft.open.len());
        let mut program = program.clone();
        if draft.is_clause {
            let shown = self
                .variables
                .iter()
                .skip(draft.shown_one_in - 1)
                .step_by(draft.shown_one_in)
                .take(8)
                .map(|variable| format!("wrap {} :: ", variable.name));
            let head = format!("main ({}nil)", String::from_iter(shown));
            program
                .main
                .push(Statement::parse(&format!("{head} :- {body}")));
            program.query = Expr::parse("main Answer");
        } else {
            program.query = Expr::parse(&body);
        }
        program
    }
}
