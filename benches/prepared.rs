//! What a prepared query of a few inferences costs, from building its parameters to reading its
//! answer.
//!
//!     cargo bench --bench prepared

use std::hint::black_box;
use std::process::ExitCode;
use std::time::Instant;

use lamprey::{Engine, Prepared, TermBuf};

const TARGET_MICROS: f64 = 10.0;
const ROUNDS: usize = 11;
const RUNS_IN_A_ROUND: u32 = 10_000;
/// How many more predicates the large program has. They should cost a run nothing.
const BALLAST: usize = 20_000;

const MODULE: &str = r"module typing.
kind tm, ty  type.
type lam     (tm -> tm) -> tm.
type num     int -> tm.
type arrow   ty -> ty -> ty.
type nat     ty.
type of      tm -> ty -> o.
of (num _) nat.
of (lam Body) (arrow A B) :- pi x\ of x A => of (Body x) B.
type sum     list int -> int -> o.
sum [] 0.
sum [N | Rest] Total :- sum Rest Part, Total is Part + N.
";

struct Case {
    query: &'static str,
    /// The value of `In`, and that of `Out` which it must lead to.
    parameter: fn() -> TermBuf,
    result: &'static str,
}

const CASES: [Case; 3] = [
    Case {
        query: "Out is In + 1.",
        parameter: || 41.into(),
        result: "42",
    },
    Case {
        query: "sum In Out.",
        parameter: || TermBuf::list([1, 2, 3]),
        result: "6",
    },
    Case {
        query: "of In Out.",
        parameter: || {
            let identity = TermBuf::abstraction("x", TermBuf::bound("x", []));
            TermBuf::constant("lam", [identity])
        },
        result: "arrow _T1 _T1",
    },
];

fn main() -> ExitCode {
    let mut is_met = true;
    println!(
        "{:<20} {:>14} {:>14}",
        "µs a run", "small program", "large program"
    );
    let mut engines = [0, BALLAST].map(load);
    let each_alone = CASES
        .iter()
        .map(|case| (case.query, std::slice::from_ref(case)));
    for (name, cases) in each_alone.chain([("all three in turn", &CASES[..])]) {
        let [small, large] = engines
            .each_mut()
            .map(|engine| median_micros(engine, cases));
        println!("{name:<20} {small:>14.2} {large:>14.2}");
        is_met &= small.max(large) < TARGET_MICROS;
    }
    if is_met {
        return ExitCode::SUCCESS;
    }
    println!("The target of {TARGET_MICROS} µs is missed.");
    ExitCode::FAILURE
}

fn load(ballast: usize) -> Engine {
    let predicate = |number| format!("type p{number} A -> o. p{number} \"s{number}\".\n");
    let text: String = (0..ballast).map(predicate).collect();
    let mut engine = Engine::new();
    engine.add_source("typing.mod", &format!("{MODULE}{text}"));
    engine.load("typing").expect("the module is sound");
    engine
}

/// The median over the rounds of the mean time of a run, with the cases taken in turn.
fn median_micros(engine: &mut Engine, cases: &[Case]) -> f64 {
    let prepare = |case: &Case| engine.prepare(case.query, &["In"]).expect("it is sound");
    let queries: Vec<Prepared> = cases.iter().map(prepare).collect();
    let mut run = |(case, query): (&Case, &Prepared)| {
        let mut answers = engine.run(query, &[(case.parameter)()]).expect("it fits");
        answers.next().expect("it holds").expect("it runs")
    };
    let mut rounds = [(); ROUNDS].map(|()| {
        let (turns, start) = (cases.iter().zip(&queries).cycle(), Instant::now());
        for turn in turns.take(RUNS_IN_A_ROUND as usize) {
            black_box(run(turn).get("Out"));
        }
        start.elapsed().as_secs_f64() * 1e6 / f64::from(RUNS_IN_A_ROUND)
    });
    for (case, query) in cases.iter().zip(&queries) {
        let expected = format!("Out = {}", case.result);
        assert_eq!(run((case, query)).to_string(), expected);
    }
    rounds.sort_by(f64::total_cmp);
    rounds[ROUNDS / 2]
}
