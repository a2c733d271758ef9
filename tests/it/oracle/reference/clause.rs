//! Splitting a formula into plain clauses.

use super::store::{Step, Stop, Store};
use super::term::{Local, Term};
use super::typing::{FOR_ALL_TYPES, Typed};
use crate::oracle::signature::{self, Owner};

/// Its variables are placeholders, replaced at each use.
#[derive(Clone)]
pub struct Clause {
    variables: Vec<Local>,
    type_variables: Vec<Local>,
    pub head: Term,
    pub body: Vec<Term>,
}

impl Clause {
    /// The clauses of a module's statement.
    pub fn written(typed: &Typed) -> Step<Vec<Clause>> {
        let whole = Clause {
            variables: typed.variables.iter().map(|&(_, local)| local).collect(),
            type_variables: typed.type_variables.clone(),
            head: typed.term.clone(),
            body: Vec::new(),
        };
        whole.split(&Store::new(usize::MAX))
    }

    /// The clauses that `formula => G` adds.
    pub fn assumed(formula: &Term, store: &Store) -> Step<Vec<Clause>> {
        let whole = Clause {
            variables: Vec::new(),
            type_variables: Vec::new(),
            head: formula.clone(),
            body: Vec::new(),
        };
        let clauses = whole.split(store)?;
        if let Term::Var(_) = formula.head() {
            store.note("run: a clause held in a variable");
        }
        if clauses
            .iter()
            .any(|clause| !clause.variables.is_empty() && !clause.body.is_empty())
        {
            store.note("run: an assumed rule with local variables");
        }
        Ok(clauses)
    }

    /// A copy with new variables.
    pub fn renamed(&self, store: &mut Store, level: u32) -> Clause {
        let terms = self.variables.iter().map(|&local| (local, level));
        let types = self.type_variables.iter().map(|&local| (local, 0));
        let values = terms
            .chain(types)
            .map(|(local, level)| (local, store.variable(level)));
        self.substitute(&Vec::from_iter(values))
    }

    pub fn substitute(&self, values: &[(Local, Term)]) -> Clause {
        Clause {
            head: self.head.substitute(values),
            body: self
                .body
                .iter()
                .map(|goal| goal.substitute(values))
                .collect(),
            ..self.clone()
        }
    }

    /// Takes apart `head`, which may still be any formula.
    fn split(mut self, store: &Store) -> Step<Vec<Clause>> {
        let formula = store.reduce(&self.head)?;
        let (head, parts) = formula.spine();
        let x = Local::binder();
        self.head = match (formula.head_name(), &parts[..]) {
            ("," | "&", [first, second]) => {
                let part = |head: &Term| Clause {
                    head: head.clone(),
                    ..self.clone()
                };
                return Ok([part(first).split(store)?, part(second).split(store)?].concat());
            }
            (":-", [rest, premise]) | ("=>", [premise, rest]) => {
                self.body.insert(0, premise.clone());
                rest.clone()
            }
            ("pi", [_, body]) => {
                self.variables.push(x);
                body.open(x)
            }
            (FOR_ALL_TYPES, [body]) => {
                self.type_variables.push(x);
                body.open(x)
            }
            _ if is_definable(head) => {
                return Ok(vec![Clause {
                    head: formula,
                    ..self
                }]);
            }
            _ => return Err(Stop::Error),
        };
        self.split(store)
    }
}

fn is_definable(head: &Term) -> bool {
    match head {
        Term::Const(name) => {
            signature::lookup(name).is_some_and(|found| found.owner != Owner::BuiltIn)
        }
        Term::Local(local) => local.level != u32::MAX,
        _ => false,
    }
}
