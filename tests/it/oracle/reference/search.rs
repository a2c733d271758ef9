//! Depth-first search. Every alternative is a whole copy of the state.

use std::rc::Rc;

use super::bag::Bag;
use super::clause::Clause;
use super::evaluate::{Value, compare, evaluate};
use super::store::{Step, Stop, Store};
use super::term::{Local, Term};
use super::typing::{erase, hidden};
use crate::oracle::outcome::to_source;
use crate::oracle::program::{Program, Statement};
use crate::oracle::signature::{self, Owner};

/// Where a goal stands.
#[derive(Clone)]
struct Context {
    level: u32,
    /// In the order of trial.
    assumed: Rc<[Rc<Clause>]>,
    has_imported: bool,
    /// How many alternatives a cut leaves.
    barrier: usize,
}

#[derive(Clone)]
enum Task {
    Solve(Term),
    /// Resolves an atom with a clause.
    Use(Term, Rc<Clause>),
    /// Resolves an atom with a clause of the importing module.
    UseImporting(Term, Rc<Clause>),
    /// Puts a copy of an item, and of its type, in the newest bag.
    Collect {
        ty: Term,
        item: Term,
    },
    /// Unifies the newest bag with a list of this type of items.
    CloseBag {
        ty: Term,
        list: Term,
    },
}

#[derive(Clone)]
struct Branch {
    store: Store,
    /// The next one is last.
    tasks: Vec<(Task, Context)>,
}

impl Branch {
    fn then(&mut self, goal: &Term, context: &Context) {
        self.tasks
            .push((Task::Solve(goal.clone()), context.clone()));
    }
}

pub struct Search<'a> {
    program: &'a Program,
    alternatives: Vec<Branch>,
    /// One for each `all_answers` that is running.
    bags: Vec<Bag>,
    tasks_left: usize,
    pub printed: String,
}

impl<'a> Search<'a> {
    pub fn new(program: &'a Program, goal: &Term, store: Store, max_tasks: usize) -> Search<'a> {
        let context = Context {
            level: 1,
            assumed: Rc::new([]),
            has_imported: false,
            barrier: 0,
        };
        let tasks = vec![(Task::Solve(goal.clone()), context)];
        Search {
            program,
            alternatives: vec![Branch { store, tasks }],
            bags: Vec::new(),
            tasks_left: max_tasks,
            printed: String::new(),
        }
    }

    /// The store of the next answer. `Stop::Fail` means that there is none.
    pub fn next_answer(&mut self) -> Step<Store> {
        while let Some(mut branch) = self.alternatives.pop() {
            let Some((task, context)) = branch.tasks.pop() else {
                return Ok(branch.store);
            };
            self.tasks_left = self.tasks_left.checked_sub(1).ok_or(Stop::GaveUp)?;
            let step = match task {
                Task::Solve(goal) => self.solve(&goal, context, &mut branch),
                Task::Use(atom, clause) => {
                    resolve(&atom, &clause, &context, context.clone(), &mut branch)
                }
                Task::UseImporting(atom, clause) => {
                    branch.store.note("run: a clause that imports");
                    resolve(&atom, &clause, &context, self.import(&context), &mut branch)
                }
                Task::Collect { ty, item } => {
                    let bag = self.bags.last_mut().expect("`all_answers` opened one");
                    bag.add(&ty, &item, &branch.store).and(Err(Stop::Fail))
                }
                Task::CloseBag { ty, list } => {
                    let bag = self.bags.pop().expect("`all_answers` opened one");
                    bag.close(&ty, &list, &mut branch.store)
                }
            };
            match step {
                Ok(()) => self.alternatives.push(branch),
                Err(Stop::Fail) => {}
                Err(stop) => return Err(stop),
            }
        }
        Err(Stop::Fail)
    }

    fn solve(&mut self, goal: &Term, mut context: Context, branch: &mut Branch) -> Step {
        let store = &mut branch.store;
        let (written, goal) = (goal, store.reduce(goal)?);
        if let Term::Var(_) = written.head() {
            store.note("run: a goal held in a variable");
        }
        store.note(event(&goal));
        match (goal.head_name(), &goal.spine().1[..]) {
            ("true", []) => {}
            ("fail", []) => return Err(Stop::Fail),
            ("!", []) => self.alternatives.truncate(context.barrier),
            ("solve", [inner]) => branch.then(inner, &context),
            ("," | "&", [first, second]) => {
                branch.then(second, &context);
                branch.then(first, &context);
            }
            (";", [first, second]) => {
                let mut other = branch.clone();
                context.barrier = self.alternatives.len();
                other.then(second, &context);
                self.alternatives.push(other);
                context.barrier = self.alternatives.len();
                branch.then(first, &context);
            }
            ("not", [inner]) => {
                context.barrier = self.alternatives.len();
                self.alternatives.push(branch.clone());
                for goal in [&Term::constant("fail"), &Term::constant("!"), inner] {
                    branch.then(goal, &context);
                }
            }
            ("all_answers", [ty, predicate, list]) => {
                let (ty, list, item) = (ty.clone(), list.clone(), store.variable(context.level));
                let (goal, mut after) = (predicate.open(item.clone()), branch.clone());
                after.tasks.push((
                    Task::CloseBag {
                        ty: ty.clone(),
                        list,
                    },
                    context.clone(),
                ));
                self.alternatives.push(after);
                self.bags.push(Bag::default());
                context.barrier = self.alternatives.len();
                branch
                    .tasks
                    .push((Task::Collect { ty, item }, context.clone()));
                branch.then(&goal, &context);
            }
            ("term_to_string", [_, term, text]) => {
                let written = to_source(&erase(&store.normalise(term)?)).to_string();
                match store.reduce(text)? {
                    Term::Var(_) => store.unify(text, &Value::Text(written).literal())?,
                    _ => return Err(Stop::Error),
                }
            }
            ("sigma", [_, body]) => {
                let inner = body.open(store.variable(context.level));
                branch.then(&inner, &context);
            }
            ("pi", [_, body]) => {
                context.level += 1;
                branch.then(&body.open(Local::new(context.level)), &context);
            }
            ("=>", [formula, inner]) | (":-", [inner, formula]) => {
                context.assume(Clause::assumed(formula, store)?);
                if context.assumed.len() >= 10 {
                    store.note("run: ten assumptions at once");
                }
                branch.then(inner, &context);
            }
            ("=", [_, left, right]) => store.unify(left, right)?,
            ("is", [_, result, sum]) => {
                let value = evaluate(sum, store)?.literal();
                store.unify(result, &value)?;
            }
            (relation @ ("<" | ">" | "=<" | ">="), [left, right]) => {
                compare(evaluate(left, store)?, relation, evaluate(right, store)?)?;
            }
            ("print", [text]) => match Value::of_literal(store.reduce(text)?.head_name()) {
                Some(Value::Text(text)) => self.printed.push_str(&text),
                _ => return Err(Stop::Error),
            },
            _ if matches!(goal.head(), Term::Var(_)) => return Err(Stop::Error),
            _ => return self.call(&goal, context, branch),
        }
        Ok(())
    }

    /// Leaves an alternative for each clause, and fails into the first.
    fn call(&mut self, atom: &Term, mut context: Context, branch: &Branch) -> Step {
        let program = self.program;
        let fits = |clause: &&Rc<Clause>| clause.head.head() == atom.head();
        let accumulated = clauses(&program.library).filter(|_| !program.imports);
        let plain = context.assumed.iter().chain(accumulated).filter(fits);
        let mut tasks = Vec::from_iter(plain.map(|clause| Task::Use(atom.clone(), clause.clone())));
        let own = if program.imports {
            Task::UseImporting
        } else {
            Task::Use
        };
        tasks.extend(
            clauses(&program.main)
                .filter(fits)
                .map(|clause| own(atom.clone(), clause.clone())),
        );
        context.barrier = self.alternatives.len();
        for task in tasks.into_iter().rev() {
            let mut alternative = branch.clone();
            alternative.tasks.push((task, context.clone()));
            self.alternatives.push(alternative);
        }
        Err(Stop::Fail)
    }

    /// Puts the library's clauses in force, with its hidden constants as if bound by `pi`.
    fn import(&self, outer: &Context) -> Context {
        let mut context = outer.clone();
        if !context.has_imported {
            context.has_imported = true;
            context.level += 1;
            let private = signature::constants()
                .iter()
                .filter(|found| found.owner == Owner::HiddenInLibrary);
            let private = private.filter_map(|constant| hidden(&constant.name));
            let renewed = |old: Local| Local {
                types: old.types,
                ..Local::new(context.level)
            };
            let fresh = Vec::from_iter(private.map(|old| (old, renewed(old).into())));
            context.assume(clauses(&self.program.library).map(|clause| clause.substitute(&fresh)));
        }
        context
    }
}

impl Context {
    fn assume(&mut self, clauses: impl IntoIterator<Item = Clause>) {
        let older = self.assumed.iter().cloned();
        self.assumed = clauses.into_iter().map(Rc::new).chain(older).collect();
    }
}

/// What the census calls a goal.
fn event(goal: &Term) -> &'static str {
    match goal.head_name() {
        "pi" => "run: pi",
        "sigma" => "run: sigma",
        "=>" | ":-" => "run: =>",
        "!" => "run: cut",
        "not" => "run: not",
        "all_answers" => "run: all_answers",
        "term_to_string" => "run: term_to_string",
        ";" => "run: ;",
        "is" | "<" | ">" | "=<" | ">=" => "run: arithmetic",
        name => match signature::lookup(name) {
            Some(found) if found.owner == Owner::BuiltIn => "run: another built-in",
            Some(found) if !found.carried.is_empty() => "run: a polymorphic predicate",
            _ => "run: another predicate",
        },
    }
}

fn clauses(statements: &[Statement]) -> impl Iterator<Item = &Rc<Clause>> {
    statements.iter().flat_map(|statement| &statement.clauses)
}

fn resolve(
    atom: &Term,
    clause: &Clause,
    caller: &Context,
    body: Context,
    branch: &mut Branch,
) -> Step {
    let clause = clause.renamed(&mut branch.store, caller.level);
    branch.store.unify(&clause.head, atom)?;
    for goal in clause.body.iter().rev() {
        branch.then(goal, &body);
    }
    Ok(())
}
