//! Seeded properties of random terms.

use proptest::prelude::*;

use super::*;
use crate::graph::dag::Dag;
use crate::graph::{Reducer, Run, same_head};
use crate::reduce::Plain;

/// A term as a plain tree. It and its normaliser share no code with the engines.
#[derive(Clone, Debug, PartialEq)]
enum Tree {
    Free(&'static str),
    Bound(usize),
    Lam(Box<Tree>),
    App(Box<Tree>, Box<Tree>),
}

impl Tree {
    fn map(&self, depth: usize, variable: &impl Fn(usize, usize) -> Tree) -> Tree {
        match self {
            Tree::Free(_) => self.clone(),
            Tree::Bound(index) => variable(*index, depth),
            Tree::Lam(body) => Tree::Lam(body.map(depth + 1, variable).into()),
            Tree::App(f, a) => {
                Tree::App(f.map(depth, variable).into(), a.map(depth, variable).into())
            }
        }
    }

    fn instantiate(&self, argument: &Tree) -> Tree {
        let raised = |by| {
            argument.map(0, &|index, depth| {
                Tree::Bound(if index < depth { index } else { index + by })
            })
        };
        self.map(0, &|index, depth| match index.cmp(&depth) {
            std::cmp::Ordering::Less => Tree::Bound(index),
            std::cmp::Ordering::Equal => raised(depth),
            std::cmp::Ordering::Greater => Tree::Bound(index - 1),
        })
    }

    /// Contracts the leftmost outermost redex that `form` does not allow.
    fn step(&self, form: Form) -> Option<Tree> {
        match self {
            Tree::Lam(body) if form != Form::WeakHead => Some(Tree::Lam(body.step(form)?.into())),
            Tree::App(f, a) => match (&**f, form) {
                (Tree::Lam(body), _) => Some(body.instantiate(a)),
                (_, Form::Head | Form::WeakHead) => {
                    Some(Tree::App(f.step(form)?.into(), a.clone()))
                }
                _ => match f.step(form) {
                    Some(next) => Some(Tree::App(next.into(), a.clone())),
                    None => Some(Tree::App(f.clone(), a.step(form)?.into())),
                },
            },
            _ => None,
        }
    }

    /// The text of the result and the number of steps, unless it is far off.
    fn reduce(mut self, form: Form) -> Option<(String, u64)> {
        for steps in 0..150 {
            let text = Some(self.text(0)).filter(|text| text.len() < 10_000)?;
            match self.step(form) {
                Some(next) => self = next,
                None => return Some((text, steps)),
            }
        }
        None
    }

    fn text(&self, depth: usize) -> String {
        match self {
            Tree::Free(name) => (*name).to_owned(),
            Tree::Bound(index) => format!("v{}", depth - 1 - index),
            Tree::Lam(body) => format!(r"(\v{depth}.{})", body.text(depth + 1)),
            Tree::App(f, a) => format!("({} {})", f.text(depth), a.text(depth)),
        }
    }
}

/// The recipe of a term. A variable picks one of the binders and definitions around it.
#[derive(Clone, Debug)]
enum Recipe {
    Variable(usize),
    Lam(Box<Recipe>),
    App(Box<Recipe>, Box<Recipe>),
    Let(Box<Recipe>, Box<Recipe>),
}

impl Recipe {
    /// Its text, and its tree with every `let` unfolded.
    fn cook(&self, depth: usize) -> (String, Tree) {
        match self {
            Recipe::Variable(choice) if choice % 8 == 7 || depth == 0 => {
                let name = ["a", "x0"][choice / 8 % 2];
                (name.to_owned(), Tree::Free(name))
            }
            Recipe::Variable(choice) => {
                let index = choice / 8 % depth.min(2 + choice % 8);
                (format!("v{}", depth - 1 - index), Tree::Bound(index))
            }
            Recipe::Lam(body) => {
                let (text, tree) = body.cook(depth + 1);
                (format!(r"(\v{depth}.{text})"), Tree::Lam(tree.into()))
            }
            Recipe::App(f, a) => {
                let (f, a) = (f.cook(depth), a.cook(depth));
                (
                    format!("({} {})", f.0, a.0),
                    Tree::App(f.1.into(), a.1.into()),
                )
            }
            Recipe::Let(value, body) => {
                let (value, body) = (value.cook(depth), body.cook(depth + 1));
                (
                    format!("(let v{depth} = {} in {})", value.0, body.0),
                    body.1.instantiate(&value.1),
                )
            }
        }
    }
}

fn recipes(size: u32) -> impl Strategy<Value = Recipe> {
    (0..480usize).prop_map(Recipe::Variable).prop_recursive(9, size, 2, |inner| {
        let boxed = || inner.clone().prop_map(Box::new);
        prop_oneof![
            3 => boxed().prop_map(Recipe::Lam),
            4 => (boxed(), boxed()).prop_map(|(f, a)| Recipe::App(f, a)),
            2 => (boxed(), boxed()).prop_map(|(body, a)| Recipe::App(Recipe::Lam(body).into(), a)),
            1 => (boxed(), boxed()).prop_map(|(value, body)| Recipe::Let(value, body)),
        ]
    })
}

/// Terms that use an abstraction both as a result and as a function, where sharing is hardest.
fn terms() -> impl Strategy<Value = (String, Tree)> {
    (recipes(60), recipes(60), recipes(30), 0..3).prop_map(|(function, first, second, shape)| {
        let app = |f, a| Recipe::App(Box::new(f), Box::new(a));
        let lam = |body| Recipe::Lam(Box::new(body));
        let [free, shared] = [7, 0].map(|choice| move || Recipe::Variable(choice));
        let uses = app(
            app(app(free(), shared()), app(shared(), second.clone())),
            first.clone(),
        );
        match shape {
            0 => app(app(lam(function), first), second),
            1 => app(lam(uses), lam(function)),
            _ => lam(app(lam(uses), app(lam(lam(function)), second))),
        }
        .cook(0)
    })
}

fn forms() -> impl Strategy<Value = Form> {
    prop::sample::select(&[Form::Normal, Form::Normal, Form::Head, Form::WeakHead][..])
}

fn assert_in_step(input: &Input, names: &[&str], form: Form) {
    let job = job(form, 60);
    let (expected, first) = input.trace(engine(names[0]), &job);
    for name in &names[1..] {
        let (seen, attempt) = input.trace(engine(name), &job);
        assert_eq!(
            (attempt.steps, attempt.result.err()),
            (first.steps, first.result.as_ref().err().copied())
        );
        assert_eq!(seen.len() as u64, attempt.steps);
        assert!(
            seen.iter()
                .zip(&expected)
                .all(|(left, right)| equal(left, right)),
            "{name}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn every_lambda_engine_finds_what_substitution_finds((text, tree) in terms(), form in forms()) {
        let Some((expected, steps)) = tree.clone().reduce(form) else { return Ok(()) };
        let normal = tree.reduce(Form::Normal).map(|(normal, _)| normal);
        let input = Input::new(&text);
        let expected = input.read(&expected);
        // `eager` normalises arguments, so it needs them to have normal forms.
        for engine in lambda_engines().filter(|&other| normal.is_some() || other != engine("eager")) {
            let attempt = job(form, 100_000).attempt(engine, &input.term, None);
            let result = Input { term: attempt.result.unwrap(), names: input.names.clone() };
            prop_assert!(same_head(&result.term, &expected, form), "{engine:?}");
            if let Some(normal) = &normal {
                let finished = result.normalise(TermEngine::Naive).result.unwrap();
                prop_assert!(equal(&finished, &input.read(normal)), "{engine:?}");
            }
            if form == Form::Normal || engine == TermEngine::Naive {
                prop_assert!(equal(&result.term, &expected), "{engine:?}");
                prop_assert!(attempt.steps <= steps && (attempt.steps == steps || engine != TermEngine::Naive));
            }
        }
    }

    /// As in a program, where each weak head normal form is a trip from the heap and back.
    #[test]
    fn dag_and_memo_find_it_through_the_heap((text, tree) in terms()) {
        let Some((normal, _)) = tree.reduce(Form::Normal) else { return Ok(()) };
        let (input, interrupt) = (Input::new(&text), job(Form::Normal, 0).interrupt);
        for strategy in [crate::Strategy::Dag, crate::Strategy::Memo] {
            let mut run = Run::new(100_000, 200 << 20, &interrupt);
            let mut reducer = Plain::load(&input.term, strategy, &run, Arc::clone(&interrupt)).unwrap();
            reducer.reduce(Form::Normal, &mut run).unwrap();
            prop_assert!(equal(&reducer.term(&run).unwrap(), &input.read(&normal)), "{strategy}");
        }
    }

    #[test]
    fn wadsworth_and_partain_match_step_for_step((text, _) in terms(), form in forms()) {
        assert_in_step(&Input::new(&text), &["wadsworth", "partain"], form);
    }

    #[test]
    fn the_fast_path_of_dag_changes_no_step((text, _) in terms(), form in forms()) {
        assert_in_step(&Input::new(&text), &["dag", "dag-nocheck"], form);
    }

    #[test]
    fn the_ski_engines_make_the_same_contractions((text, _) in terms(), form in forms()) {
        assert_in_step(&Input::new(&text), &["ski-rewrite", "ski-machine", "ski-eval"], form);
    }

    #[test]
    fn combinators_mean_what_their_abstractions_mean((text, tree) in terms()) {
        let input = Input::new(&text);
        let attempt = job(Form::Normal, 2000).attempt(engine("ski-machine"), &input.term, None);
        if let (Ok(term), Some((normal, _))) = (attempt.result, tree.reduce(Form::Normal)) {
            // Bracket abstraction uses η, so both are brought to the same form by a second one.
            let as_combinators = |term: &Term| job(Form::Normal, 0).loaded(engine("ski-machine"), term).unwrap();
            let read_back = job(Form::Normal, 1_000_000).attempt(engine("dag"), &term, None);
            prop_assert!(equal(&as_combinators(&read_back.result.unwrap()), &as_combinators(&input.read(&normal))));
        }
    }

    /// The DAG also checks its own invariants whenever it is shown.
    #[test]
    fn watching_changes_nothing((text, tree) in terms()) {
        let Some((normal, _)) = tree.reduce(Form::Normal) else { return Ok(()) };
        let input = Input::new(&text);
        let normal = input.read(&normal);
        for engine in lambda_engines() {
            let (seen, watched) = input.trace(engine, &job(Form::Normal, 1000));
            let alone = input.normalise(engine);
            prop_assert_eq!((watched.steps, watched.nodes), (alone.steps, alone.nodes));
            prop_assert_eq!(seen.len() as u64, watched.steps);
            prop_assert!(equal(&watched.result.unwrap(), &normal));
            if let Some(middle) = seen.get(seen.len() / 2).filter(|_| !engine.is_on_heap()) {
                let finished = job(Form::Normal, 1000).attempt(TermEngine::Naive, middle, None);
                prop_assert!(equal(&finished.result.unwrap(), &normal), "{engine:?}");
            }
        }
    }

    #[test]
    fn a_term_reads_back_with_or_without_its_sharing((text, tree) in terms()) {
        let input = Input::new(&text);
        prop_assert!(equal(&input.term, &input.read(&tree.text(0))));
        for largest_tree in [0, u64::MAX] {
            prop_assert!(equal(&input.term, &input.read(&print(&input.term, &input.names, largest_tree))));
        }
    }

    #[test]
    fn dags_are_equal_just_when_their_trees_are(recipe in recipes(12), digit: prop::sample::Index, other in 0..3u8) {
        let (text, _) = Recipe::Lam(Recipe::Lam(Recipe::Lam(recipe.into()).into()).into()).cook(0);
        let mut changed = text.clone().into_bytes();
        let digits: Vec<usize> = (0..changed.len()).filter(|&at| changed[at].is_ascii_digit()).collect();
        changed[*digit.get(&digits)] = b'0' + other;
        let input = Input::new(&format!("({text}) ({})", String::from_utf8(changed.clone()).unwrap()));
        let [left, right] = [text, String::from_utf8(changed).unwrap()].map(|text| input.read(&text));
        let unfolded = input.read(&input.show(&right));
        let expected = input.show(&left) == input.show(&right);
        let left = Dag::load(&left);
        for right in [Dag::load(&right), Dag::load(&unfolded)] {
            prop_assert_eq!(alpha_equal((&left, left.root()), (&right, right.root())), expected);
        }
    }
}
