//! Has the ledger refuse each request for memory in turn, over a sample of the cases.

use std::io::{self, Cursor};

use lamprey::{Engine, Error, ErrorKind, Strategy, Unification};

use super::listing::{self, Case};
use super::load;

/// One case in this many is tried, unless `LAMPREY_EVERY` gives another number.
const EVERY: usize = 23;

fn answers(engine: &mut Engine, case: &Case) -> Result<Vec<String>, Error> {
    engine.set_input(Cursor::new(case.stdin.clone()));
    let answers = engine.query(&case.query)?;
    let wanted = answers.take(case.answers.len().max(1));
    wanted.map(|answer| Ok(answer?.to_string())).collect()
}

/// Returns how many requests the query makes.
fn refuse_each_request(engine: &mut Engine, case: &Case, expected: &[String]) -> u64 {
    let mut in_a_row = 0;
    for grants in 0.. {
        // A query that ends well leaves its code to the next, which would then ask for less.
        engine.options_mut().grants = Some(0);
        let _ = answers(engine, case);
        engine.options_mut().grants = Some(grants);
        match answers(engine, case) {
            // Some requests are only for spare room, and the run goes on without.
            Ok(found) => {
                assert_eq!(found, expected, "{}, after {grants} grants", case.query);
                in_a_row += 1;
            }
            Err(error) => {
                assert_eq!(
                    error.kind(),
                    ErrorKind::MemoryLimit,
                    "{}: {error}",
                    case.query
                );
                in_a_row = 0;
            }
        }
        engine.options_mut().grants = None;
        let found = answers(engine, case).unwrap_or_else(|error| panic!("{}: {error}", case.query));
        assert_eq!(found, expected, "{}, after a refusal", case.query);
        if in_a_row == 4 {
            return grants;
        }
    }
    unreachable!("a query that ends makes finitely many requests")
}

#[test]
fn a_refused_request_is_the_memory_error_and_the_next_query_answers() {
    let every = std::env::var("LAMPREY_EVERY").map_or(EVERY, |text| text.parse().unwrap());
    let listings = Vec::from_iter(listing::all());
    let cases = listings
        .iter()
        .flat_map(|listing| listing.cases.iter().map(move |case| (listing, case)));
    let mut requests = 0;
    for ((listing, case), &strategy) in cases.step_by(every).zip(Strategy::ALL.iter().cycle()) {
        let mut engine = load(listing, &case.module).unwrap();
        engine.set_output(io::sink());
        engine.set_error_output(io::sink());
        let options = engine.options_mut();
        (options.sandbox, options.strategy) = (true, strategy);
        if listing.is_huet {
            options.unification = Unification::Huet;
        }
        if let Ok(expected) = answers(&mut engine, case) {
            requests += refuse_each_request(&mut engine, case, &expected);
        }
    }
    assert!(requests > 500, "only {requests} requests were refused");
}
