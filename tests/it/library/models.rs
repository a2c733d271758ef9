//! Sorting and maps against Rust's own, on random input.

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::common::{answers, engine};

/// `balanced` holds of a tree whose recorded heights are right and differ by at most one.
const PROGRAM: &str = r"
accumulate lists, maps.
type balanced  map int int -> int -> o.
balanced map_leaf 0.
balanced (map_node H L _ _ R) H :-
  balanced L A, balanced R B, abs (A - B) =< 1, H is (A + B + abs (A - B)) div 2 + 1.
type apply  (map int int -> map int int -> o) -> map int int -> map int int -> o.
apply Change Before After :- Change Before After, balanced After _.";

/// Asserts that the query made from each random value has exactly one answer.
fn check<S: Strategy>(values: S, query: impl Fn(S::Value) -> String) {
    let config = Config {
        cases: 64,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..Config::default()
    };
    let engine = RefCell::new(engine(PROGRAM));
    let outcome = TestRunner::new(config).run(&values, |value| {
        prop_assert_eq!(
            answers(&mut engine.borrow_mut(), &query(value))
                .unwrap()
                .len(),
            1
        );
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn sorting_is_stable() {
    check(prop::collection::vec(0..100, 0..40), |list| {
        let mut sorted = list.clone();
        sorted.sort_by_key(|element| element / 10);
        format!(r"sort_by (x\ y\ x div 10 < y div 10) {list:?} L, L = {sorted:?}.")
    });
}

#[test]
fn maps_stay_balanced_and_hold_what_was_put_in() {
    let change = (0..40, prop::option::weighted(0.6, 0..100));
    check(prop::collection::vec(change, 0..120), |changes| {
        let mut model = BTreeMap::new();
        let steps = Vec::from_iter(changes.into_iter().map(|(key, value)| match value {
            Some(value) => {
                model.insert(key, value);
                format!("map_insert {key} {value}")
            }
            None => {
                model.remove(&key);
                format!("map_remove {key}")
            }
        }));
        let entries = Vec::from_iter(model.iter().map(|(key, value)| format!("pr {key} {value}")));
        format!(
            r"map_empty E, foldl apply [{}] E M, map_to_list M L, L = [{}],
              every (entry\ sigma K\ sigma V\ entry = pr K V, map_lookup K M V) L.",
            steps.join(", "),
            entries.join(", "),
        )
    });
}
