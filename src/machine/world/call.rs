//! The arguments of a built-in, and its results.

use super::streams::{STD_ERR, STD_IN, STD_OUT};
use super::{Cause, Effect, refusal};
use crate::check::Checked;
use crate::ledger::{Ledger, Stack};
use crate::machine::print::{Names, Printer};
use crate::typed::{Builtin, ConstId, Node, Snapshot, TermId, Terms};

/// Arguments are numbered from 0, after the carried types.
pub(super) struct Call<'a> {
    pub checked: &'a Checked,
    pub snapshot: &'a Snapshot,
    pub ledger: Ledger,
    carried: usize,
}

impl<'a> Call<'a> {
    pub fn new(
        checked: &'a Checked,
        predicate: ConstId,
        snapshot: &'a Snapshot,
        ledger: Ledger,
    ) -> Self {
        Call {
            checked,
            snapshot,
            ledger,
            carried: checked.program.constant(predicate).carried as usize,
        }
    }

    /// The index of an argument among the roots.
    pub fn root(&self, argument: usize) -> usize {
        self.carried + argument
    }

    pub fn term(&self, argument: usize) -> TermId {
        self.snapshot.roots[self.root(argument)]
    }

    pub fn printer(&self, names: &'a Names) -> Printer<'a> {
        Printer {
            program: &self.checked.program,
            terms: &self.snapshot.terms,
            names,
        }
    }

    fn node(&self, argument: usize) -> Node {
        self.snapshot.terms.node(self.term(argument))
    }

    pub fn string(&self, argument: usize) -> Result<&'a [u8], Cause> {
        match self.node(argument) {
            Node::Str(run) => Ok(self.snapshot.terms.bytes(run)),
            _ => Err(self.not_a_literal(argument, "a string")),
        }
    }

    pub fn int(&self, argument: usize) -> Result<i64, Cause> {
        match self.node(argument) {
            Node::Int(value) => Ok(value),
            _ => Err(self.not_a_literal(argument, "an int")),
        }
    }

    pub fn stream(&self, argument: usize) -> Result<u32, Cause> {
        match self.node(argument) {
            Node::Stream(number) => Ok(number),
            Node::Const(id) if id == Builtin::StdIn.id() => Ok(STD_IN),
            Node::Const(id) if id == Builtin::StdOut.id() => Ok(STD_OUT),
            Node::Const(id) if id == Builtin::StdErr.id() => Ok(STD_ERR),
            _ => Err(refusal(self.mismatch(argument, "an open stream"))),
        }
    }

    /// Checks a result that must not be bound yet.
    pub fn unbound(&self, argument: usize) -> Result<(), Cause> {
        match self.node(argument) {
            Node::Var(_) => Ok(()),
            _ => Err(refusal(self.mismatch(argument, "an unbound variable"))),
        }
    }

    fn not_a_literal(&self, argument: usize, wanted: &str) -> Cause {
        let mut message = self.mismatch(argument, wanted);
        if let (Node::Const(head), _) = self.snapshot.terms.spine(self.term(argument))
            && Builtin::from_id(head).is_some()
        {
            message.push_str("; evaluate it with `is` first");
        }
        refusal(message)
    }

    fn mismatch(&self, argument: usize, wanted: &str) -> String {
        let found = match self.node(argument) {
            Node::Var(_) => "an unbound variable".to_owned(),
            _ => {
                let names = Names::for_trace(self.snapshot);
                format!(
                    "`{}`",
                    self.printer(&names).excerpt(self.term(argument), 80)
                )
            }
        };
        format!("argument {} must be {wanted}, but is {found}", argument + 1)
    }

    /// Unifies each of these arguments with an atom.
    pub fn give(&self, atoms: &[(usize, Node)]) -> Effect {
        let mut terms = Terms::default();
        let result = |&(argument, atom)| (self.root(argument), terms.add(atom));
        let results = atoms.iter().map(result).collect();
        Effect::Unify { terms, results }
    }

    pub fn give_string(&self, argument: usize, text: &[u8]) -> Result<Effect, Cause> {
        let (root, mut bytes) = (self.root(argument), Stack::new(&self.ledger));
        bytes.extend_from_slice(text)?;
        Ok(Effect::Text { root, bytes })
    }
}
