//! Looking up the names of a supplied term, and inferring its types from the outside in.

use super::formulas::is_of_formulas;
use super::types::Types;
use super::{HostCall, Rejection};
use crate::check::Checked;
use crate::check::hints::closest;
use crate::check::store::Ty;
use crate::ledger::{Ledger, Stack, Table};
use crate::syntax::quoted;
use crate::typed::{BufHead, Builtin, ConstId, CopiedHead, Node, Provenance, TermBuf, VarId};

/// A cell can count somewhat more.
const MOST_BINDERS: usize = 10_000_000;

/// One step of writing a term, parts first. Each leaves one more term, after taking those it names.
#[derive(Clone, Copy)]
pub(super) enum Step<'a> {
    Atom(Node),
    String(&'a [u8]),
    /// The new variable with this number, counted from 0.
    Variable(u32),
    Type(Ty),
    /// The built-in that has this one's name and operands of this type.
    Overloaded(ConstId, Ty),
    /// Takes a head and this many arguments.
    Apply(usize),
    /// Takes this many elements.
    List(usize),
    Abstract,
    /// Takes a term and leaves it, to be used again.
    Keep,
    /// The kept term with this number.
    Again(usize),
}

/// What a message calls the whole term.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Parameter(&'a str),
    Result(usize),
}

/// A term, by the term that it is a part of and its place there.
type Within<'a> = Option<(&'a TermBuf, usize)>;
/// A shared term, by its address, and the type that it is wanted at.
type Use = (usize, Ty);

enum Task<'a> {
    Check(&'a TermBuf, Ty, Within<'a>),
    Emit(Step<'a>),
    /// Leaves an abstraction with this name, which then means the binder of that level again.
    Leave(Option<&'a str>, Option<usize>),
    /// Ends a shared term. The number is `outermost_used` as it was before.
    Share(Use, usize),
}

#[derive(PartialEq, Eq, Hash)]
enum Unknown<'a> {
    Named(&'a str),
    Copied(Provenance, VarId),
    Fresh(u32),
    Stream(u32),
}

pub(super) struct Typing<'a> {
    checked: &'a Checked,
    call: Option<HostCall<'a>>,
    pub types: Types<'a>,
    pub steps: Stack<Step<'a>>,
    pub has_formulas: bool,
    /// The number and type of each head that has no declaration.
    unknowns: Table<Unknown<'a>, (u32, Ty)>,
    tasks: Stack<Task<'a>>,
    /// The types of the enclosing binders, outermost first, and the levels of those that have names.
    binders: Stack<Ty>,
    levels: Table<&'a str, usize>,
    /// The lowest level that the current shared term has mentioned. Only a closed term is kept.
    outermost_used: usize,
    kept: Table<Use, usize>,
    kept_count: usize,
}

impl<'a> Typing<'a> {
    pub fn new(
        checked: &'a Checked,
        call: Option<HostCall<'a>>,
        outer_count: usize,
        ledger: &'a Ledger,
    ) -> Typing<'a> {
        Typing {
            checked,
            call,
            types: Types::new(checked, outer_count, ledger),
            steps: Stack::new(ledger),
            has_formulas: false,
            unknowns: Table::new(ledger),
            tasks: Stack::new(ledger),
            binders: Stack::new(ledger),
            levels: Table::new(ledger),
            outermost_used: usize::MAX,
            kept: Table::new(ledger),
            kept_count: 0,
        }
    }

    /// Every [`Step::Variable`] has a lower number than this.
    pub fn variable_count(&self) -> u32 {
        self.unknowns.len() as u32
    }

    /// Forgets the terms so far, but not the types that they gave to their variables.
    pub fn keep_only_types(&mut self) -> Result<(), Rejection> {
        self.steps.clear();
        self.kept.clear();
        (self.kept_count, self.has_formulas) = (0, false);
        self.types.freeze()
    }

    /// Adds the steps that write `term`, which must have type `ty`.
    pub fn check(&mut self, term: &'a TermBuf, ty: Ty, subject: Subject) -> Result<(), Rejection> {
        self.tasks.push(Task::Check(term, ty, None))?;
        while let Some(task) = self.tasks.pop() {
            self.perform(task).map_err(|fault| match (fault, subject) {
                (Rejection::Refused, _) => Rejection::Refused,
                (Rejection::Faulty(why), Subject::Parameter(name)) => {
                    Rejection::Faulty(format!("in the value of {}, {why}", quoted(name)))
                }
                (Rejection::Faulty(why), Subject::Result(index)) => {
                    Rejection::Faulty(format!("in the result at index {index}, {why}"))
                }
            })?;
        }
        Ok(())
    }

    fn perform(&mut self, task: Task<'a>) -> Result<(), Rejection> {
        match task {
            Task::Check(term, ty, within) => self.start(term, ty, within)?,
            Task::Emit(step) => self.steps.push(step)?,
            Task::Leave(name, shadowed) => {
                self.binders.pop();
                match (name, shadowed) {
                    (Some(name), Some(level)) => self.levels.insert(name, level)?,
                    (Some(name), None) => self.levels.remove(&name),
                    (None, _) => None,
                };
                self.steps.push(Step::Abstract)?;
            }
            Task::Share(shared, earlier) => {
                if self.outermost_used >= self.binders.len() {
                    self.kept.insert(shared, self.kept_count)?;
                    self.kept_count += 1;
                    self.steps.push(Step::Keep)?;
                }
                self.outermost_used = self.outermost_used.min(earlier);
            }
        }
        Ok(())
    }

    /// Checks the outermost layer of a term, and adds tasks for its parts.
    fn start(&mut self, term: &'a TermBuf, ty: Ty, within: Within) -> Result<(), Rejection> {
        self.types.has_room()?;
        if let Some(address) = term.sharing() {
            let shared = (address, self.types.store.find(ty));
            if let Some(&number) = self.kept.get(&shared) {
                return Ok(self.steps.push(Step::Again(number))?);
            }
            let earlier = std::mem::replace(&mut self.outermost_used, usize::MAX);
            self.tasks.push(Task::Share(shared, earlier))?;
        }
        let (parts, store) = (term.parts(), &mut self.types.store);
        let part = |place: usize, ty| Task::Check(&parts[place], ty, Some((term, place)));
        let found = match term.head() {
            BufHead::Abstraction(name) => {
                let Some((argument, result)) = store.as_function(ty) else {
                    let [wanted] = self.types.show([ty]);
                    return Err(mismatch(within, &wanted, "is an abstraction"));
                };
                self.enter(name.as_deref(), argument)?;
                return Ok(self.tasks.push(part(0, result))?);
            }
            BufHead::List => {
                let element = store.fresh(1);
                self.tasks.push(Task::Emit(Step::List(parts.len())))?;
                let elements = (0..parts.len()).rev().map(|place| part(place, element));
                self.tasks.extend(elements)?;
                store.construct(Builtin::TypeList.id(), &[element])
            }
            head => {
                let first_step = self.steps.len();
                let mut rest = self.head(head)?;
                let count = self.steps.len() - first_step - 1 + parts.len();
                if count > 0 {
                    self.tasks.push(Task::Emit(Step::Apply(count)))?;
                }
                let first_task = self.tasks.len();
                for place in 0..parts.len() {
                    let sides = self.types.store.as_function(rest);
                    let (argument, result) = sides.ok_or_else(|| overapplied(term, place))?;
                    self.tasks.push(part(place, argument))?;
                    rest = result;
                }
                self.tasks[first_task..].reverse();
                rest
            }
        };
        self.types.store.unify(found, ty).map_err(|_| {
            let [wanted, found] = self.types.show([ty, found]);
            let what = format!("is {} of type `{found}`", described(term));
            mismatch(within, &wanted, &what)
        })
    }

    fn enter(&mut self, name: Option<&'a str>, ty: Ty) -> Result<(), Rejection> {
        let level = self.binders.len();
        if level == MOST_BINDERS {
            return Err(faulty(format!("over {MOST_BINDERS} binders are nested")));
        }
        let shadowed = name.map(|name| self.levels.insert(name, level));
        self.binders.push(ty)?;
        let leave = Task::Leave(name, shadowed.transpose()?.flatten());
        Ok(self.tasks.push(leave)?)
    }

    /// Adds the steps for the head of an application and the types that it carries. Gives its type.
    fn head(&mut self, head: &'a BufHead) -> Result<Ty, Rejection> {
        let (step, ty) = match head {
            &BufHead::Int(value) => (Step::Atom(Node::Int(value)), Ty::INT),
            &BufHead::Real(value) => (Step::Atom(Node::Real(value)), Ty::REAL),
            BufHead::String(bytes) => (Step::String(bytes), Ty::STRING),
            BufHead::Bound(name) => {
                let level = self.levels.get(&**name).copied();
                let unbound = || faulty(format!("no abstraction binds {}", quoted(name)));
                self.bound(level.ok_or_else(unbound)?)
            }
            &BufHead::Index(index) => {
                let level = self.binders.len().checked_sub(index as usize);
                let loose = || faulty("a copied variable has lost its abstraction".into());
                self.bound(level.ok_or_else(loose)?)
            }
            &BufHead::Copied(provenance, term, _)
                if let Some(call) = self.call.filter(|call| call.provenance == provenance) =>
            {
                let (node, arguments) = call.snapshot.terms.spine(term);
                let ty = match node {
                    Node::Const(id) => {
                        let terms = &call.snapshot.terms;
                        let instance = self.types.of_occurrence(id, terms, arguments)?;
                        return self.constant(id, instance);
                    }
                    Node::Var(var) => self.types.of_outer(var),
                    Node::Fresh(level) => self.unknown(Unknown::Fresh(level))?.1,
                    Node::Stream(number) => self.unknown(Unknown::Stream(number))?.1,
                    _ => unreachable!("other heads are copied as what they are"),
                };
                (Step::Atom(node), ty)
            }
            BufHead::Constant(name) | BufHead::Copied(.., CopiedHead::Constant(name)) => {
                return self.named(name);
            }
            BufHead::Variable(name) => self.unknown(Unknown::Named(name))?,
            &BufHead::Copied(provenance, _, CopiedHead::Variable(var)) => {
                self.unknown(Unknown::Copied(provenance, var))?
            }
            BufHead::Copied(.., CopiedHead::Local(what)) => {
                return Err(faulty(format!("{what} is used outside its call or answer")));
            }
            BufHead::Abstraction(_) | BufHead::List => unreachable!("these take no arguments"),
        };
        self.steps.push(step)?;
        Ok(ty)
    }

    fn bound(&mut self, level: usize) -> (Step<'a>, Ty) {
        self.outermost_used = self.outermost_used.min(level);
        let index = (self.binders.len() - level) as u32;
        (Step::Atom(Node::Bound(index)), self.binders[level])
    }

    fn unknown(&mut self, unknown: Unknown<'a>) -> Result<(Step<'a>, Ty), Rejection> {
        let known = self.unknowns.get(&unknown).copied();
        let (number, ty) =
            known.unwrap_or_else(|| (self.variable_count(), self.types.store.fresh(1)));
        self.unknowns.insert(unknown, (number, ty))?;
        Ok((Step::Variable(number), ty))
    }

    /// The constant that `name` means in a query.
    fn named(&mut self, name: &str) -> Result<Ty, Rejection> {
        let checked = self.checked;
        let lexicon = &checked.catalogue.lexicon;
        let Some(entry) = lexicon.constant(&checked.vocabulary, name) else {
            let mut message = format!("{} is no constant that a query can name", quoted(name));
            if let Some(meant) = closest(name, checked.names().into_iter()) {
                message += &format!("; did you mean {}?", quoted(meant));
            }
            return Err(faulty(message));
        };
        let id = checked.renaming.apply(entry.symbol);
        if let Some(builtin) = Builtin::from_id(id).filter(|_| entry.is_overloaded) {
            let operand = self.types.store.fresh(1);
            self.steps.push(Step::Overloaded(id, operand))?;
            return Ok(self.types.of_overloaded(builtin, operand));
        }
        let instance = self.types.of_constant(id)?;
        self.constant(id, instance)
    }

    fn constant(&mut self, id: ConstId, (ty, first): (Ty, Ty)) -> Result<Ty, Rejection> {
        let program = &self.checked.program;
        self.has_formulas |= is_of_formulas(program, id);
        self.steps.push(Step::Atom(Node::Const(id)))?;
        let carried = 0..program.constant(id).carried;
        self.steps
            .extend(carried.map(|place| Step::Type(first.offset(place))))?;
        Ok(ty)
    }
}

fn faulty(message: String) -> Rejection {
    Rejection::Faulty(message)
}

fn overapplied(term: &TermBuf, taken: usize) -> Rejection {
    let (what, given) = (described(term), term.parts().len());
    let noun = if given == 1 { "argument" } else { "arguments" };
    faulty(format!("{what} is given {given} {noun}, but takes {taken}"))
}

fn mismatch(within: Within, wanted: &str, found: &str) -> Rejection {
    let place = match within {
        None => "the whole".into(),
        Some((whole, place)) => match whole.head() {
            BufHead::Abstraction(_) => "the body of an abstraction".into(),
            BufHead::List => format!("element {} of a list", place + 1),
            _ => format!("argument {} of {}", place + 1, described(whole)),
        },
    };
    faulty(format!("{place} must have type `{wanted}`, but {found}"))
}

fn described(term: &TermBuf) -> String {
    match term.head() {
        BufHead::Int(value) => format!("`{value}`"),
        BufHead::Real(value) => format!("`{value:?}`"),
        BufHead::String(_) => "a literal".into(),
        BufHead::Constant(name)
        | BufHead::Variable(name)
        | BufHead::Bound(name)
        | BufHead::Copied(.., CopiedHead::Constant(name)) => quoted(name),
        BufHead::Abstraction(_) => "an abstraction".into(),
        BufHead::List => "a list".into(),
        BufHead::Index(_) | BufHead::Copied(.., CopiedHead::Variable(_)) => "a variable".into(),
        BufHead::Copied(.., CopiedHead::Local(what)) => (*what).into(),
    }
}
