//! Prepared queries, and the terms that they take.

use lamprey::{Engine, Error, ErrorKind, Prepared, TermBuf};

use super::{constant, first, in_each_mode, survives_refusals};
use crate::common::{answers, engine};

const TERMS: &str = r"
kind tm, ty, box type.
type z tm.  type s tm -> tm.  type app tm -> tm -> tm.  type lam (tm -> tm) -> tm.
type nat ty.  type arrow ty -> ty -> ty.  type wrap A -> box.
type of tm -> ty -> o.
of z nat.
of (s M) nat :- of M nat.
of (app F X) B :- of F (arrow A B), of X A.
of (lam M) (arrow A B) :- pi x\ of x A => of (M x) B.
type depth tm -> int -> int -> o.
depth z N N.
depth (s M) N R :- K is N + 1, depth M K R.
type sort A -> int -> o.
sort (_ : int) 0.
sort (_ : list real) 1.
type any A -> o.
";

fn run(engine: &mut Engine, query: &Prepared, values: &[TermBuf]) -> Result<Vec<String>, Error> {
    let found = engine.run(query, values)?;
    found.map(|answer| Ok(answer?.to_string())).collect()
}

/// The answers to a query whose one parameter is `In`.
fn given(engine: &mut Engine, query: &str, value: TermBuf) -> Result<Vec<String>, Error> {
    let query = engine.prepare(query, &["In"])?;
    run(engine, &query, &[value])
}

fn lam(name: &str, body: TermBuf) -> TermBuf {
    constant("lam", [TermBuf::abstraction(name, body)])
}

fn bound(name: &str) -> TermBuf {
    TermBuf::bound(name, [])
}

fn numeral(depth: usize) -> TermBuf {
    (0..depth).fold(constant("z", []), |rest, _| constant("s", [rest]))
}

#[test]
fn a_built_term_answers_as_its_text_does() {
    let (hole, shared) = (TermBuf::variable("H", []), constant("s", [bound("x")]));
    let cases = [
        (lam("x", lam("y", bound("x"))), r"lam x\ lam y\ x"),
        (
            lam("x", constant("app", [lam("x", bound("x")), bound("x")])),
            r"lam x\ app (lam y\ y) x",
        ),
        (
            lam("x", constant("app", [lam("y", shared.clone()), shared])),
            r"lam x\ app (lam y\ s x) (s x)",
        ),
        (constant("lam", [constant("s", [])]), "lam s"),
        (constant("app", [numeral(0), numeral(1)]), "app z (s z)"),
    ];
    in_each_mode(&mut engine(TERMS), |engine| {
        for (term, text) in &cases {
            let written = answers(engine, &format!("of ({text}) T, U = ({text})."));
            let built = given(engine, "of In T, U = In.", term.clone());
            assert_eq!(built.unwrap(), written.unwrap(), "{text}");
        }
        let twice = constant("app", [hole.clone(), hole.clone()]);
        assert_eq!(given(engine, "In = app z H.", twice).unwrap(), ["H = z"]);
    });
}

#[test]
fn parameters_settle_the_types_that_the_program_sees() {
    in_each_mode(&mut engine(TERMS), |engine| {
        let query = engine.prepare("sort In S.", &["In"]).unwrap();
        let mut sort = |value: TermBuf| run(engine, &query, &[value]).unwrap();
        assert_eq!(sort(7.into()), ["S = 0"]);
        assert_eq!(sort(TermBuf::list([0.5])), ["S = 1"]);
        assert!(sort("text".into()).is_empty());

        let unwrap = "In = wrap (X : list int).";
        let boxed = |element: TermBuf| constant("wrap", [TermBuf::list([element])]);
        assert_eq!(
            given(engine, unwrap, boxed(1.into())).unwrap(),
            ["X = 1 :: nil"]
        );
        assert!(given(engine, unwrap, boxed("1".into())).unwrap().is_empty());

        let sum = constant("+", [0.5.into(), 0.25.into()]);
        assert_eq!(given(engine, "X is In.", sum).unwrap(), ["X = 0.750000"]);
    });
}

#[test]
fn a_formula_in_a_parameter_keeps_its_types() {
    let mut engine = engine(TERMS);
    let query = engine.prepare("In.", &["In"]).unwrap();
    // `any X => any Y`, where only the types of the two variables can differ.
    let any = |name: &str| constant("any", [TermBuf::variable(name, [])]);
    let typed = |name: &str, value: TermBuf| {
        let equation = constant("=", [TermBuf::variable(name, []), value]);
        constant("not", [constant("not", [equation])])
    };
    for (value, count) in [(TermBuf::from(2), 1), ("two".into(), 0)] {
        let types = constant(",", [typed("X", 1.into()), typed("Y", value)]);
        let goal = constant(",", [types, constant("=>", [any("X"), any("Y")])]);
        assert_eq!(run(&mut engine, &query, &[goal]).unwrap().len(), count);
    }
}

#[test]
fn a_string_never_becomes_code() {
    let (mut engine, text) = (engine(TERMS), "a\", halt, X = \"");
    let query = engine.prepare("Out = In.", &["In"]).unwrap();
    let answer = engine.run(&query, &[text.into()]).unwrap().next();
    let answer = answer.unwrap().unwrap();
    assert_eq!(answer.get("Out").unwrap().as_str(), Some(text));
    assert!(answer.get("In").is_none());
    for name in ["s z", "X", "1", "tm", ""] {
        let error = run(&mut engine, &query, &[constant(name, [])]).unwrap_err();
        assert!(error.to_string().contains("is no constant"), "{error}");
    }
}

#[test]
fn wrong_terms_are_refused_with_the_reason() {
    let mut engine = engine(TERMS);
    let unknown = TermBuf::variable("X", []);
    let wrap = |term| constant("wrap", [term]);
    let cases = [
        (
            1.into(),
            "in the value of `In`, the whole must have type `box`, but is `1` of type `int`",
        ),
        (
            wrap(constant("app", [numeral(0), "z".into()])),
            "argument 2 of `app` must have type `tm`, but is a literal of type `string`",
        ),
        (
            wrap(constant("z", [numeral(0)])),
            "`z` is given 1 argument, but takes 0",
        ),
        (
            wrap(constant("s", [constant("s", [])])),
            "is `s` of type `tm -> tm`",
        ),
        (
            TermBuf::abstraction("x", bound("x")),
            "but is an abstraction",
        ),
        (wrap(lam("x", bound("y"))), "no abstraction binds `y`"),
        (wrap(constant("arow", [])), "did you mean `arrow`?"),
        (
            wrap(TermBuf::list([numeral(0), 1.into()])),
            "element 2 of a list",
        ),
        (wrap(TermBuf::variable("X", [unknown])), "argument 1 of `X`"),
        (
            wrap(constant("+", ["a".into()])),
            "`+` does not take operands of type `string`",
        ),
    ];
    for (term, reason) in cases {
        let error = given(&mut engine, "In = wrap _.", term).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Source);
        assert!(error.diagnostics()[0].message.contains(reason), "{error}");
    }
    let same = engine.prepare("A = B.", &["A", "B"]).unwrap();
    assert!(run(&mut engine, &same, &[1.into(), "1".into()]).is_err());
    assert_eq!(
        run(&mut engine, &same, &[1.into(), 1.into()])
            .unwrap()
            .len(),
        1
    );
}

#[test]
fn wrong_requests_are_errors() {
    let mut engine = engine(TERMS);
    let query = engine.prepare("of In T.", &["In"]).unwrap();
    let mut errors = vec![
        engine.prepare("of In T.", &["Inn"]).unwrap_err(),
        engine.prepare("of In T.", &["In", "In"]).unwrap_err(),
        run(&mut engine, &query, &[]).unwrap_err(),
    ];
    engine.load("m").unwrap();
    errors.push(run(&mut engine, &query, &[numeral(0)]).unwrap_err());
    let reasons = [
        "no variable `Inn`",
        "twice",
        "takes 1 value,",
        "another program",
    ];
    for (error, reason) in errors.iter().zip(reasons) {
        assert!(error.to_string().contains(reason), "{error}");
    }
}

#[test]
fn hidden_constants_stay_hidden() {
    let mut engine = Engine::new();
    engine.add_source("v.sig", "sig v. kind key type. type guess key. type opens key -> o. type leak (key -> key) -> key -> o.");
    engine.add_source(
        "v.mod",
        "module v. type secret key. opens secret. leak F K :- F K = secret.",
    );
    engine.load("v").unwrap();
    assert!(given(&mut engine, "opens In.", constant("secret", [])).is_err());
    assert!(
        given(&mut engine, "opens In.", TermBuf::variable("K", []))
            .unwrap()
            .is_empty()
    );
    let answer = first(&mut engine, "leak F K.");
    let (_, secret) = answer.delayed_pairs().next().unwrap();
    let error = given(&mut engine, "opens In.", secret.into()).unwrap_err();
    assert!(error.to_string().contains("a hidden constant"), "{error}");
}

#[test]
fn an_answer_can_be_passed_back() {
    let mut engine = engine(TERMS);
    let answer = first(&mut engine, r"M = lam x\ app (s x) (app Y Y).");
    let query = r"In = lam x\ app (F x) (app z Z).";
    let found = given(&mut engine, query, answer.get("M").unwrap().into());
    assert_eq!(found.unwrap(), ["Z = z\nF = W1\\ s W1"]);
}

#[test]
fn queries_run_in_turn_with_others() {
    in_each_mode(&mut engine(TERMS), |engine| {
        let texts = [
            "depth In 0 N.",
            r"pi x\ (pi K\ depth x K N :- N = K) => depth In 9 N.",
        ];
        let [from_0, from_9] = texts.map(|text| engine.prepare(text, &["In"]).unwrap());
        for depth in 0..4 {
            for (query, start) in [(&from_0, 0), (&from_9, 9)] {
                let found = run(engine, query, &[numeral(depth)]).unwrap();
                assert_eq!(found, [format!("N = {}", start + depth)]);
            }
            assert_eq!(answers(engine, "of z T.").unwrap(), ["T = nat"]);
        }
    });
}

#[test]
fn a_million_levels_take_no_stack() {
    const DEPTH: usize = 1_000_000;
    let mut engine = engine(TERMS);
    let found = given(&mut engine, "depth In 0 N.", numeral(DEPTH));
    assert_eq!(found.unwrap(), [format!("N = {DEPTH}")]);
    let binders = (0..DEPTH / 2).fold(bound("x"), |body, _| lam("x", body));
    assert_eq!(given(&mut engine, "In = lam _.", binders).unwrap().len(), 1);
    // Here the type is as deep as the term.
    let lists = (0..DEPTH / 10).fold(TermBuf::from(1), |inner, _| TermBuf::list([inner]));
    assert_eq!(given(&mut engine, "In = [_].", lists).unwrap().len(), 1);
}

#[test]
fn parameters_count_towards_the_memory_limit_with_their_sharing() {
    let mut engine = engine(TERMS);
    engine.options_mut().max_memory = 1 << 20;
    let doubled = (0..100).fold(numeral(0), |half, _| constant("app", [half.clone(), half]));
    assert_eq!(
        given(&mut engine, "In = app _ _.", doubled).unwrap().len(),
        1
    );
    let error = given(&mut engine, "In = s _.", numeral(100_000)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MemoryLimit);
    survives_refusals(&mut engine, |engine| {
        given(engine, "of In T.", lam("x", numeral(2)))
    });
}
