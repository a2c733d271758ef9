//! Terms that the embedding program supplies: parameters of queries, and results of its predicates.
//!
//! They are trees of names, and never pass through the parser. `typing` looks the names up and infers
//! the types, which leaves a list of steps. `writing` then follows the steps, because only at the end
//! is it known which types the constants carry. Both keep their stacks on the ledger.

mod formulas;
mod types;
mod typing;
mod writing;

use hashbrown::HashSet;

pub(crate) use formulas::reads_terms;
use typing::{Subject, Typing};
use writing::Writing;

use super::Checked;
use crate::ledger::{Ledger, Refused};
use crate::stack;
use crate::syntax::quoted;
use crate::typed::{
    ConstId, Node, Parameters, Provenance, Query, Snapshot, TermBuf, TermId, Terms, VarId,
};

/// Why terms were not accepted.
pub(crate) enum Rejection {
    Faulty(String),
    /// The ledger or the system refused the memory.
    Refused,
}

impl From<Refused> for Rejection {
    fn from(_: Refused) -> Rejection {
        Rejection::Refused
    }
}

/// The value of each of [`Parameters::variables`], for one run.
pub(crate) struct ParameterValues {
    pub terms: Terms,
    pub roots: Vec<TermId>,
    /// Whether the run needs [`Parameters::may_hold_formulas`].
    pub has_formulas: bool,
}

/// A call of a Rust predicate. The roots of the snapshot are its carried types, then its arguments.
#[derive(Clone, Copy)]
pub(crate) struct HostCall<'a> {
    pub checked: &'a Checked,
    pub predicate: ConstId,
    pub snapshot: &'a Snapshot,
    pub provenance: Provenance,
    pub ledger: &'a Ledger,
}

impl Query {
    /// Makes parameters of the variables with these names, which answers then leave out.
    pub fn parameterised(mut self, names: &[&str]) -> Result<Query, String> {
        let mut variables = Vec::new();
        for (count, &name) in names.iter().enumerate() {
            let Some(place) = self.names.iter().position(|(known, _)| **known == *name) else {
                return Err(match names[..count].contains(&name) {
                    true => format!("the parameter {} is listed twice", quoted(name)),
                    false => format!("the query has no variable {}", quoted(name)),
                });
            };
            variables.push(self.names.remove(place).1);
        }
        let (terms, mut seen) = (&self.unit.terms, HashSet::new());
        let mut types = Vec::from_iter(variables.iter().map(|&var| self.type_of(var)));
        while let Some(ty) = types.pop() {
            match terms.spine(ty) {
                _ if !seen.insert(ty) => {}
                (Node::Var(var), _) => variables.push(var),
                (_, arguments) => types.extend(arguments),
            }
        }
        // The twin that has the query's redexes numbers its type variables in its own way.
        self.unit.as_written.remove(&self.main);
        self.parameters = Some(Parameters {
            names: names.iter().map(|&name| name.into()).collect(),
            variables,
            may_hold_formulas: false,
        });
        Ok(self)
    }

    fn variable_types(&self) -> &[TermId] {
        let main = &self.unit.clauses[self.main.0 as usize];
        self.unit.terms.list(main.var_types)
    }

    fn type_of(&self, var: VarId) -> TermId {
        self.variable_types()[var.0 as usize]
    }

    /// Checks a value for each parameter, and works out the type variables that they settle.
    pub fn check_values(
        &self,
        checked: &Checked,
        values: &[TermBuf],
        ledger: &Ledger,
    ) -> Result<ParameterValues, Rejection> {
        let (names, variables) = match &self.parameters {
            Some(parameters) => (&parameters.names[..], &parameters.variables[..]),
            None => Default::default(),
        };
        if values.len() != names.len() {
            let (wanted, given) = (names.len(), values.len());
            let noun = if wanted == 1 { "value" } else { "values" };
            let message = format!("the query takes {wanted} {noun}, but was given {given}");
            return Err(Rejection::Faulty(message));
        }
        stack::charged_to(ledger, || {
            let mut typing = Typing::new(checked, None, self.variable_types().len(), ledger);
            for ((name, &var), value) in names.iter().zip(variables).zip(values) {
                let ty = typing.types.outer(&self.unit.terms, self.type_of(var))?;
                typing.check(value, ty, Subject::Parameter(name))?;
            }
            let has_formulas = typing.has_formulas;
            let mut writing = Writing::new(typing, Terms::default(), 0)?;
            let mut roots = writing.follow_steps()?;
            for &var in &variables[names.len()..] {
                roots.push(writing.outer_variable(var)?);
            }
            Ok(ParameterValues {
                terms: writing.into_terms(),
                roots,
                has_formulas,
            })
        })
    }
}

impl HostCall<'_> {
    /// Checks terms against the arguments with these indices, and adds them to `terms`. Each is then
    /// to be unified with the root of that number or, after the roots, with a variable of the call.
    ///
    /// The machine keeps no types for variables and `pi` constants. So if the terms have parts of the
    /// call's `arguments` in them, those are given too, and tell the types.
    pub fn check_results(
        self,
        arguments: &[TermBuf],
        given: &[(usize, TermBuf)],
        terms: &mut Terms,
    ) -> Result<Vec<(usize, TermId)>, Rejection> {
        let (program, snapshot) = (&self.checked.program, self.snapshot);
        let carried = program.constant(self.predicate).carried as usize;
        stack::charged_to(self.ledger, || {
            let variables = snapshot.serials.len();
            let mut typing = Typing::new(self.checked, Some(self), variables, self.ledger);
            let types = typing.types.of_arguments(self)?;
            for (index, argument) in arguments.iter().enumerate() {
                typing.check(argument, types[index], Subject::Result(index))?;
            }
            typing.keep_only_types()?;
            for (index, term) in given {
                let ty = types.get(*index).ok_or_else(|| {
                    Rejection::Faulty(format!("its type has no argument at index {index}"))
                })?;
                typing.check(term, *ty, Subject::Result(*index))?;
            }
            if typing.has_formulas && !reads_terms(program, self.predicate) {
                let message = "a result holds a formula, so its type needs a type variable";
                return Err(Rejection::Faulty(message.into()));
            }
            let mut writing = Writing::new(typing, std::mem::take(terms), variables as u32)?;
            let mut results = Vec::new();
            for (var, ty) in writing.narrowed_variables()? {
                results.push((snapshot.roots.len() + var.0 as usize, ty));
            }
            let roots = given.iter().map(|(index, _)| carried + index);
            results.extend(roots.zip(writing.follow_steps()?));
            *terms = writing.into_terms();
            Ok(results)
        })
    }
}
