//! A Rust program that embeds Lamprey: `cargo run --example host`.
//!
//! The roads live in Rust, the search for routes is written in λProlog, and the answers come back
//! as terms.

use lamprey::{Capture, Engine, ErrorKind, Phase, Strategy};

const ROADS: &[(&str, &str, i64)] = &[
    ("Ash", "Birch", 4),
    ("Ash", "Cedar", 9),
    ("Birch", "Cedar", 3),
    ("Birch", "Dale", 11),
    ("Cedar", "Dale", 5),
];

const ROUTES: &str = r#"
module routes.

type route  string -> string -> list string -> int -> o.
route Town Town [Town] 0 :- print "arrived\n".
route From To [From | Towns] Length :-
  neighbours From Near Distances,
  pick Next Near Step Distances,
  route Next To Towns Rest,
  Length is Step + Rest.

type pick  A -> list A -> B -> list B -> o.
pick X [X | _] Y [Y | _].
pick X [_ | Xs] Y [_ | Ys] :- pick X Xs Y Ys.

type wander  o.
wander :- wander.
"#;

fn main() -> Result<(), lamprey::Error> {
    let mut engine = Engine::new();
    engine.define(
        "neighbours",
        "string -> list string -> list int -> o",
        |call| {
            let town = call.argument(0).as_str().ok_or("the town must be known")?;
            let roads = ROADS.iter().filter(|road| road.0 == town);
            let (towns, distances): (Vec<_>, Vec<_>) = roads.map(|road| (road.1, road.2)).unzip();
            call.unify(1, towns);
            call.unify(2, distances);
            Ok(true)
        },
    );
    engine.add_source("routes.mod", ROUTES);
    engine.load("routes")?;

    let output = Capture::new();
    engine.set_output(output.clone());
    engine.options_mut().strategy = Strategy::Explicit;
    engine.options_mut().sandbox = true;
    engine.options_mut().max_steps = Some(100_000);

    let mut answers = engine.query(r#"route "Ash" "Dale" Towns Length."#)?;
    for answer in &mut answers {
        let answer = answer?;
        let towns = answer.get("Towns").and_then(|towns| towns.as_list());
        let names: Vec<_> = towns
            .iter()
            .flatten()
            .filter_map(|town| town.as_str())
            .collect();
        if let Some(length) = answer.get("Length") {
            println!("{length:>3}  {}", names.join(" > "));
        }
    }
    let built = answers.meter().total(Phase::Building);
    println!(
        "The search built {} nodes and printed {} bytes.",
        built.nodes,
        output.take().len()
    );
    drop(answers);

    match engine.query("wander.")?.next() {
        Some(Err(error)) if error.kind() == ErrorKind::StepLimit => {
            println!("Wandering was cut short.")
        }
        other => println!("Wandering gave {other:?}."),
    }
    Ok(())
}
