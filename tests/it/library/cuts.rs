//! A cut inside a goal that is passed to the library acts only within that call of the goal.

use super::{exports, signatures, whole_library};
use crate::common::answers;

/// Each call has a cut that comes before any choice of its own goal, so it should change nothing.
const CALLS: &[&str] = &[
    r"map (x\ y\ !, (y = x ; y = 0)) [1, 2] R",
    r"map (x\ y\ !, (y = x ; y = 0)) R [1, 0]",
    r"filter (x\ !, x > 1) [1, 2] R",
    r"partition (x\ !, x > 1) [1, 2] R S",
    r"foldl (x\ s\ t\ !, (t is s + x ; t is s - x)) [1, 2] 0 R",
    r"foldr (x\ s\ t\ !, (t is s + x ; t is s - x)) [1, 2] 0 R",
    r"every (x\ !, (x = 1 ; x = 2)) [R, S]",
    r"any (x\ !, x > 1) [1, 2]",
    r"sort_by (x\ y\ !, x < y) [2, 3, 1] R",
    r"(R = 1 ; R = 2), once (!, S = 1)",
    r"ignore (!, fail)",
    r"if (!, fail) fail (!, (R = 1 ; R = 2))",
    r"(R = 1 ; R = 2), if true (!, S = 1) fail",
    r"forall (!, fail) fail, not (forall (member X [1, 0]) (!, X > 0))",
    r"findall X (!, member X [1, 2]) R",
    r"count_answers (!, member _ [1, 2]) R",
    r"option_map (x\ y\ !, (y = x ; y = 0)) R (some 0)",
    r"first_answer (x\ !, fail) R",
    r"sigma E\ sigma M\ map_empty_by (x\ y\ !, x > y) E, map_insert_all [pr 1 0, pr 2 0] E M,
      map_keys M R",
    r"sigma M\ map_from_list [pr 1 1, pr 2 2, pr 3 4] M,
      map_fold (k\ v\ s\ t\ !, (t is s + v ; t is s - v)) M 0 R",
    r"sigma E\ sigma S\ set_empty_by (x\ y\ !, x > y) E, set_insert_all [1, 2] E S, set_to_list S R",
    r"sigma S\ set_from_list [1, 2, 4] S, set_fold (x\ s\ t\ !, (t is s + x ; t is s - x)) S 0 R",
];

#[test]
fn a_cut_at_the_start_of_a_goal_loses_no_answer() {
    let mut engine = whole_library();
    for call in CALLS {
        let expected = answers(&mut engine, &format!("{}.", call.replace("!, ", ""))).unwrap();
        assert!(!expected.is_empty(), "{call}");
        let found = answers(&mut engine, &format!("{call}.")).unwrap();
        assert_eq!(found, expected, "{call}");
    }
}

#[test]
fn every_predicate_that_takes_a_goal_is_tried() {
    let tried = Vec::from_iter(CALLS.iter().flat_map(|call| call.split([' ', '('])));
    for signature in signatures().values() {
        for (name, ty) in exports(signature) {
            let goal_types = ty.split([' ', '(', ')']).filter(|&word| word == "o");
            assert!(goal_types.count() == 1 || tried.contains(&name), "{name}");
        }
    }
}
