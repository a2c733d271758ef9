//! Queries on each predicate.

use super::{exports, signatures, whole_library};
use crate::common::{Scratch, answers};

/// Each has exactly one answer, and leaves no choice point.
const DETERMINATE: &[&str] = &[
    "append [1, 2] [3] L, L = [1, 2, 3]",
    "member X [1], X = 1",
    "select X [1] L, X = 1, L = []",
    "length [4, 5, 6] N, N = 3, length [] 0, length [4] 1",
    "length L 2, L = [_, _]",
    "nth 0 [4, 5] X, X = 4, nth 1 [4, 5] 5",
    "last [4, 5, 6] X, X = 6",
    "take 2 [4, 5, 6] L, L = [4, 5], take 0 [] []",
    "drop 2 [4, 5, 6] L, L = [6], drop 1 [4] []",
    "reverse [1, 2, 3] L, L = [3, 2, 1]",
    "reverse L [1, 2, 3], L = [3, 2, 1]",
    "flatten [[1], [], [2, 3]] L, L = [1, 2, 3]",
    "range 2 4 L, L = [2, 3, 4], range 3 2 [], range 3 3 [3]",
    "range 9223372036854775806 9223372036854775807 [_, _]",
    "sum_list [1, 2, 3] N, N = 6, sum_list [] 0",
    r"map (x\ y\ y is x * x) [2, 3] L, L = [4, 9]",
    r"filter (x\ x > 1 ; x > 2) [3, 1, 2] L, L = [3, 2]",
    r"filter (x\ !, x > 1) [1, 2] L, L = [2]",
    r"partition (x\ x > 1) [3, 1, 2] L M, L = [3, 2], M = [1]",
    r"foldl (x\ a\ b\ b = [x | a]) [1, 2] [] L, L = [2, 1]",
    r"foldr (x\ a\ b\ b = [x | a]) [1, 2] [] L, L = [1, 2]",
    r"every (x\ x > 0) [1, 2], every (x\ fail) []",
    r"any (x\ x > 1) [1, 2, 3]",
    "remove_duplicates [2, 1, 2, 3, 1] L, L = [2, 1, 3]",
    "sort [3, 1, 2, 1] L, L = [1, 1, 2, 3], sort [] []",
    r#"sort ["b", "ab", "a"] ["a", "ab", "b"], sort [2.5, 0.5] [0.5, 2.5]"#,
    "sort [[2], [1, 5], [], [1]] L, L = [[], [1], [1, 5], [2]]",
    r"sort_by (x\ y\ x div 10 < y div 10) [25, 13, 21, 17, 11] L, L = [13, 17, 11, 25, 21]",
    "once (X = 1 ; X = 2), X = 1",
    "ignore fail, ignore (X = 1 ; X = 2), X = 1",
    "if (X = 1 ; X = 2) (Y = X) (Y = 0), Y = 1",
    "if (X = 1, !, fail) (Y = 1) (Y = 0), Y = 0, X = 5",
    "forall (member X [1, 2]) (X > 0), X = 5, forall fail fail",
    "forall (member X [1, 0], !) (X > 0)",
    "between 3 3 N, N = 3",
    "findall (pr X Y) (append X Y [1]) L, L = [pr [] [1], pr [1] []], X = [5]",
    "findall X (member X [1, 2], !) L, L = [1], findall X fail []",
    "count_answers (between 1 10 _) N, N = 10, count_answers fail 0",
    "option_default 0 none X, X = 0, option_default 0 (some 1) Y, Y = 1",
    r"option_map (x\ y\ y is x + 1) (some 1) O, O = some 2, option_map (x\ y\ fail) none none",
    r"first_answer (x\ member x [4, 5]) O, O = some 4, first_answer (x\ !, fail) none",
    r#"fst (pr 1 "a") X, X = 1, snd (pr 1 "a") Y, Y = "a""#,
    "zip [1, 2] [3, 4] L, L = [pr 1 3, pr 2 4]",
    "zip L M [pr 1 3, pr 2 4], L = [1, 2], M = [3, 4]",
    "assoc 2 [pr 1 5, pr 2 6, pr 2 7] V, V = 6",
    r#"map_empty E, map_insert "a" 1 E M, map_lookup "a" M V, V = 1, map_size E 0"#,
    "map_from_list [pr 2 5, pr 1 6, pr 2 7] M, map_to_list M L, L = [pr 1 6, pr 2 7]",
    "map_from_list [pr 2 5, pr 1 6] M, map_keys M [1, 2], map_values M [6, 5], map_size M 2",
    "map_from_list [pr 2 5, pr 1 6] M, map_remove 2 M N, map_remove 9 N O, map_keys O [1]",
    r"map_from_list [pr 2 5, pr 1 6] M, map_fold (k\ v\ a\ b\ b = [k, v | a]) M [] [2, 5, 1, 6]",
    r"map_empty_by (x\ y\ x > y) E, map_insert_all [pr 1 0, pr 3 0, pr 2 0] E M,
      map_remove 3 M N, map_insert 4 0 N O, map_keys O [4, 2, 1], map_lookup 1 O 0",
    "set_empty E, set_insert 1 E S, set_insert 1 S T, set_contains 1 T, set_size T 1",
    "set_from_list [3, 1, 3, 2] S, set_remove 2 S T, set_to_list T L, L = [1, 3]",
    r"set_empty_by (x\ y\ x > y) E, set_insert_all [1, 3, 2] E S, set_to_list S [3, 2, 1]",
    r"set_from_list [2, 1] S, set_fold (x\ a\ b\ b = [x | a]) S [] [2, 1]",
    "set_from_list [1, 2] A, set_from_list [2, 3] B, set_union A B S, set_to_list S [1, 2, 3]",
    "set_from_list [1, 2] A, set_from_list [2, 3] B, set_intersection A B S, set_to_list S [2]",
    "set_from_list [1, 2] A, set_from_list [2, 3] B, set_difference A B S, set_to_list S [1]",
    "set_from_list [2] A, set_from_list [2, 3] B, set_subset A B, set_subset B B",
    r#"string_join ", " ["a", "b", "c"] S, S = "a, b, c", string_join "," [] """#,
    r#"string_split ", " "a, , b, " L, L = ["a", "", "b", ""], string_split "," "" [""]"#,
    r#"string_split "" "ab" L, L = ["a", "b"]"#,
    r#"string_chars "aλ→" L, L = ["a", "λ", "→"], string_chars "" []"#,
    r#"string_bytes "aλ" L, L = [97, 206, 187]"#,
    r#"string_starts_with "ab" "abc", string_starts_with "" """#,
    r#"string_ends_with "bc" "abc", string_ends_with "" "a""#,
    r#"string_find "an" "banana" I, I = 1, string_find "" "" 0"#,
    r#"string_replace "an" "-" "banana" S, S = "b--a""#,
    r#"string_trim " \ta b\n" S, S = "a b", string_trim "  " "", string_trim "" """#,
    r#"string_upper "az`{é1" S, S = "AZ`{é1", string_lower "AZ@[É" "az@[É""#,
    r#"string_parse_int "042" 42, string_parse_int "+7" 7, string_parse_int "-7" N, N is ~ 7"#,
    r#"string_parse_int "-9223372036854775808" N, N is ~ 9223372036854775807 - 1"#,
    "precedes 1 2, precedes [1] [1, 0], precedes [[1], [2]] [[1], [3]]",
];

/// Each fails, and does so in finite time.
const FAILING: &[&str] = &[
    "member 3 [1, 2]",
    "length [1, 2] 1",
    "length L 2, fail",
    "N is ~ 1, (length _ N ; nth N [1] _ ; take N [1] _ ; drop N [1] _)",
    "nth 2 [4, 5] _ ; take 3 [4, 5] _ ; drop 3 [4, 5] _ ; last [] _",
    "reverse L [1, 2], fail",
    r"filter (x\ x > 1) [1, 2] []",
    r"every (x\ x > 1) [2, 1] ; any (x\ x > 2) [2, 1]",
    "sort [2, 1] [2, 1]",
    "if true fail true",
    "forall (member X [1, 0]) (X > 0)",
    "between 3 2 _ ; between 1 3 4",
    r"first_answer (x\ x = 1) none",
    "zip [1] [] _ ; assoc 2 [pr 2 6, pr 2 7] 7",
    "map_from_list [pr 1 5] M, (map_lookup 2 M _ ; map_lookup 1 M 6)",
    "set_from_list [1] A, set_from_list [2] B, (set_contains 2 A ; set_subset A B)",
    r#"string_starts_with "abc" "ab" ; string_ends_with "abc" "bc" ; string_find "x" "ab" _"#,
    r#"string_find "a" "aa" 1 ; string_trim " a" """#,
    r#"member S ["", "-", "1 ", "1.5", "x"], string_parse_int S _"#,
    "precedes 1 1 ; precedes [1] [1] ; precedes [2] [1, 5]",
];

/// The values of `X`, in order.
const ENUMERATING: &[(&str, &[&str])] = &[
    ("append X _ [1]", &["nil", "1 :: nil"]),
    ("member X [1, 2, 1]", &["1", "2", "1"]),
    ("select _ [1, 2] X", &["2 :: nil", "1 :: nil"]),
    ("nth X [4, 5, 4] 4", &["0", "2"]),
    ("between 1 3 X", &["1", "2", "3"]),
    (
        r"map (x\ y\ between 1 x y) [2] X",
        &["1 :: nil", "2 :: nil"],
    ),
    (
        "if true (X = 1 ; X = 2) fail ; if fail fail (X = 3 ; X = 4)",
        &["1", "2", "3", "4"],
    ),
];

#[test]
fn determinate_calls_leave_no_choice() {
    let mut engine = whole_library();
    let faulty = DETERMINATE.iter().filter(|query| {
        let mut answers = engine.query(&format!("{query}.")).unwrap();
        !matches!(answers.next(), Some(Ok(_))) || answers.may_have_more()
    });
    assert_eq!(Vec::from_iter(faulty), Vec::<&&str>::new());
}

#[test]
fn false_calls_fail() {
    let mut engine = whole_library();
    engine.options_mut().max_steps = Some(100_000);
    for query in FAILING {
        assert_eq!(
            answers(&mut engine, &format!("{query}.")).unwrap(),
            [""; 0],
            "{query}"
        );
    }
}

#[test]
fn enumerations_give_each_answer_once() {
    let mut engine = whole_library();
    for (query, values) in ENUMERATING {
        let expected = Vec::from_iter(values.iter().map(|value| format!("X = {value}")));
        assert_eq!(
            answers(&mut engine, &format!("{query}.")).unwrap(),
            expected,
            "{query}"
        );
    }
}

#[test]
fn print_line_ends_the_line() {
    let outcome = Scratch::with_module("accumulate strings.").solve(r#"print_line "a"."#, &[]);
    assert_eq!(outcome.expect(0, "yes").stdout, "a\n");
}

#[test]
fn no_predicate_is_left_out() {
    let words = DETERMINATE.iter().flat_map(|query| query.split([' ', '(']));
    let tested = Vec::from_iter(words.chain(["print_line"]));
    for signature in signatures().values() {
        for (name, _) in exports(signature) {
            assert!(tested.contains(&name), "{name}");
        }
    }
}
