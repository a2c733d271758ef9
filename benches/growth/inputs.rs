//! Big programs and big answers, generated at any size.

/// A module's text after its header, a query on it, and a line that the answer must have.
pub struct Input {
    pub clauses: String,
    pub query: String,
    pub answer: String,
}

type Generator = fn(usize) -> Input;

/// Each with the smaller of its two sizes.
pub const BIG_INPUTS: &[(&str, usize, Generator)] = &[
    ("facts", 200_000, facts),
    ("facts with deep keys", 5_000, deep_keys),
    ("list literal", 100_000, list_literal),
    ("long body", 5_000, long_body),
    ("nested source", 5_000, nested_source),
    ("deep recursion", 500_000, deep_recursion),
    ("deep answer", 1_000_000, deep_answer),
];

const NUMERALS: &str = "kind nat type. type z nat. type s nat -> nat.\n";

fn counted(clauses: String, query: impl Into<String>, count: usize) -> Input {
    Input {
        clauses,
        query: query.into(),
        answer: format!("N = {count}"),
    }
}

/// `s (s ... (s z))`, as it is printed.
fn numeral(size: usize) -> String {
    format!("{}s z{}", "s (".repeat(size - 1), ")".repeat(size - 1))
}

/// Every fact is looked up once.
fn facts(size: usize) -> Input {
    let edges = String::from_iter((0..size).map(|from| format!("edge {from} {}.\n", from + 1)));
    let walk = "type edge, walk int -> int -> o.\nwalk A C :- edge A B, !, walk B C.\nwalk A A.\n";
    counted(walk.to_owned() + &edges, "walk 0 N.", size)
}

/// Every fact is looked up once, by a key that differs only under binders and has an open part.
fn deep_keys(size: usize) -> Input {
    let key = |number: &str| format!("(lam x\\ lam y\\ app (app y (app x (num {number}))) _)");
    let edge = |from: usize| format!("edge {} {}.\n", key(&from.to_string()), from + 1);
    let clauses = format!(
        "kind tm type. type lam (tm -> tm) -> tm. type app tm -> tm -> tm. type num int -> tm.\n\
         type edge tm -> int -> o. type walk int -> int -> o.\n\
         walk A C :- edge {} B, !, walk B C.\nwalk A A.\n{}",
        key("A"),
        String::from_iter((0..size).map(edge)),
    );
    counted(clauses, "walk 0 N.", size)
}

fn list_literal(size: usize) -> Input {
    let elements = Vec::from_iter((0..size).map(|element| element.to_string())).join(", ");
    let clauses = format!(
        "type data list int -> o. type count list int -> int -> int -> o.\n\
         count [] N N.\ncount [N | L] N R :- M is N + 1, count L M R.\ndata [{elements}].\n"
    );
    counted(clauses, "sigma L\\ data L, count L 0 N.", size)
}

/// Half of the goals bring a new variable.
fn long_body(size: usize) -> Input {
    let steps = size / 2;
    let goals = (0..steps).map(|step| format!("X{step} >= {step}, next X{step} X{}", step + 1));
    let clauses = format!(
        "type next, run int -> int -> o.\nnext A B :- B is A + 1.\nrun X0 X{steps} :-\n{}.\n",
        Vec::from_iter(goals).join(",\n"),
    );
    counted(clauses, "run 0 N.", steps)
}

fn nested_source(size: usize) -> Input {
    let clauses = format!(
        "{NUMERALS}type data nat -> o. type depth nat -> int -> o.\n\
         depth z 0.\ndepth (s T) N :- depth T M, N is M + 1.\ndata ({}).\n",
        numeral(size),
    );
    counted(clauses, "sigma T\\ data T, depth T N.", size)
}

fn deep_recursion(size: usize) -> Input {
    let clauses = "type down int -> int -> o.\ndown 0 0 :- !.\ndown K N :- J is K - 1, down J M, N is M + 1.\n";
    counted(clauses.to_owned(), format!("down {size} N."), size)
}

fn deep_answer(size: usize) -> Input {
    Input {
        clauses: format!(
            "{NUMERALS}type make int -> nat -> o.\nmake 0 z :- !.\nmake N (s T) :- M is N - 1, make M T.\n"
        ),
        query: format!("make {size} T."),
        answer: format!("T = {}", numeral(size)),
    }
}
