//! Limits at run time, big terms, the sandbox and lost output.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lamprey::{Capture, Engine, ErrorKind, Strategy};

use crate::common::{Scratch, answers, engine};

const PROGRAM: &str = r#"
kind tm type.
type z tm.
type s tm -> tm.
type two tm -> tm -> tm.
type lam (tm -> tm) -> tm.

type loop, deepen, branch, assume, chatter o.
loop :- loop.
deepen :- deepen, fail.
branch :- branch.
branch.
assume :- pi x\ (hoard x => assume).
chatter :- print "on and on\n", chatter.

type hoard tm -> o.
hoard T :- hoard (s T).

type swell, leak string -> o.
swell S :- T is S ^ S, swell T.
leak S :- open_string S _, leak S.

type length int -> int -> o.
length 0 0 :- !.
length N L :- M is N - 1, length M K, L is K + 1.

type iterate int -> (tm -> tm) -> tm -> tm -> o.
iterate 0 _ T T :- !.
iterate N F T U :- M is N - 1, iterate M F (F T) U.

type doubled int -> tm -> tm -> o.
doubled 0 T T :- !.
doubled N T U :- M is N - 1, doubled M (two T T) U.
"#;

/// 2^65536 applications of the identity, so that not even the head is ever reached.
const ENDLESS_REDUCTION: &str = "tower (f\\ x\\ f (f x)) (f\\ x\\ f (f x)) (f\\ x\\ f (f x)) (f\\ x\\ f (f x)) (f\\ x\\ f (f x)).";
const TOWER: &str = "
typeabbrev (n A) ((A -> A) -> A -> A).
type tower n (((((int -> int) -> int -> int) -> (int -> int) -> int -> int) -> ((int -> int) -> int -> int) -> (int -> int) -> int -> int))
        -> n ((((int -> int) -> int -> int) -> (int -> int) -> int -> int))
        -> n (((int -> int) -> int -> int)) -> n (int -> int) -> n int -> o.
tower A B C D E :- A B C D E (x\\ x) 1 = 2.
";

/// Asserts how a query ends, and that the engine still works.
#[track_caller]
fn ends_in(engine: &mut Engine, query: &str, kind: ErrorKind, words: &str) {
    let error = answers(engine, query).expect_err(query);
    assert!(
        error.kind() == kind && error.to_string().contains(words),
        "{query}\n{error:?}"
    );
    assert_eq!(answers(engine, "X is 6 * 7.").unwrap(), ["X = 42"]);
}

#[test]
fn the_memory_limit_covers_heap_stacks_assumptions_strings_and_streams() {
    let mut engine = engine(PROGRAM);
    engine.options_mut().max_memory = 8 << 20;
    let printed = "sigma T\\ doubled 40 z T, term_to_string T _.";
    for query in [
        "hoard z.",
        "deepen.",
        "branch.",
        "assume.",
        "swell \"a\".",
        "leak \"a\".",
        printed,
    ] {
        ends_in(&mut engine, query, ErrorKind::MemoryLimit, "8M");
    }
}

#[test]
fn the_memory_limit_covers_reading_a_deep_term() {
    let mut engine = engine(PROGRAM);
    engine.options_mut().max_memory = 8 << 20;
    let text = format!("{}z{}", "(".repeat(131_072), ")".repeat(131_072));
    let query = format!("string_to_term \"{text}\" (_ : tm).");
    ends_in(&mut engine, &query, ErrorKind::MemoryLimit, "8M");
}

#[test]
fn a_predicate_has_at_most_16383_arguments() {
    let call = |count: usize| {
        let (ty, zeros) = ("int -> ".repeat(count), " 0".repeat(count));
        answers(
            &mut engine(&format!("type p {ty} o.\np{zeros}.")),
            &format!("p{zeros}."),
        )
    };
    assert_eq!(call(16_383).unwrap(), [""]);
    let error = call(16_384).unwrap_err().to_string();
    assert!(error.contains("16,383 arguments"), "{error}");
}

/// Each new shape of a constant takes a symbol, and here they come after 60,000 of the program's.
#[test]
fn symbols_that_a_run_makes_are_not_mistaken_for_others() {
    let items =
        String::from_iter((0..60_000).map(|at| format!("type c{at} A. item (box c{at}).\n")));
    let mut engine = engine(&format!(
        "kind parcel type.
        type box A -> parcel.  type pair int -> int -> parcel.
        type item, late parcel -> o.
        type widen int -> (int -> B) -> o.  type fill int -> o.
        widen 0 _ :- !.
        widen N (F : int -> B) :-
          not (box (F 1) = box 0), M is N - 1, T = F 1, (T = c0 ; true), !, widen M T.
        fill N :- item (box F), widen N F, fail.
        fill _.
        late (pair X Y) :- X is 3, Y is 4.
        {items}"
    ));
    let found = answers(&mut engine, "fill 3, late X.").unwrap();
    assert_eq!(found, ["X = pair 3 4"]);
}

#[test]
fn the_memory_limit_covers_endless_input() {
    let mut engine = Engine::new();
    engine.options_mut().max_memory = 8 << 20;
    for query in [
        "input_line std_in L.",
        "input std_in 9000000000 S.",
        "read (X : int).",
    ] {
        engine.set_input(io::repeat(b'a'));
        ends_in(&mut engine, query, ErrorKind::MemoryLimit, "8M");
    }
}

#[test]
fn the_step_limit_stops_search_and_reduction_under_every_strategy() {
    let mut engine = engine(&format!("{PROGRAM}{TOWER}"));
    engine.options_mut().max_steps = Some(20_000);
    for &strategy in Strategy::ALL {
        engine.options_mut().strategy = strategy;
        ends_in(&mut engine, "loop.", ErrorKind::StepLimit, "20000 steps");
        ends_in(
            &mut engine,
            ENDLESS_REDUCTION,
            ErrorKind::StepLimit,
            "20000 steps",
        );
    }
}

#[test]
fn overflow_is_an_error_and_the_ends_of_the_range_are_not() {
    let mut engine = Engine::new();
    let (max, min) = ("9223372036854775807", "(~ 9223372036854775807 - 1)");
    let too_large = [
        format!("{max} + 1"),
        format!("{min} - 1"),
        format!("{max} * 2"),
        format!("~ {min}"),
        format!("abs {min}"),
        format!("{min} div (~ 1)"),
    ];
    for expression in too_large {
        ends_in(
            &mut engine,
            &format!("X is {expression}."),
            ErrorKind::Runtime,
            "overflow",
        );
    }
    let ends = answers(&mut engine, &format!("X is {max}, Y is {min}.")).unwrap();
    assert_eq!(ends, [format!("Y = {}\nX = {}", i64::MIN, i64::MAX)]);
}

#[test]
fn limits_have_status_3_and_leave_the_prompt_working() {
    let scratch = Scratch::with_module(PROGRAM);
    let flags = ["--max-memory", "8M", "--max-steps", "3000000"];
    scratch.solve("deepen.", &flags).expect(3, "--max-memory");
    scratch.solve("loop.", &flags).expect(3, "--max-steps");
    let script = "deepen.\nloop.\nX is 9223372036854775807 + 1.\nX is 6 * 7.\nn\n";
    let session = scratch.lamprey_with_input(&[&["m"], &flags[..]].concat(), script);
    session
        .expect(0, "--max-memory")
        .expect(0, "--max-steps")
        .expect(0, "overflow");
    assert!(session.stdout.contains("X = 42"), "{session}");
}

#[test]
fn the_interrupt_flag_stops_a_running_query() {
    let mut engine = Engine::new();
    let flag = Arc::new(AtomicBool::new(false));
    engine.set_interrupt(flag.clone());
    let raised = flag.clone();
    engine.define("raise", "o", move |_| {
        Ok(!raised.swap(true, Ordering::Relaxed))
    });
    engine.add_source("m.mod", &format!("module m.{PROGRAM}"));
    engine.load("m").unwrap();
    assert_eq!(
        answers(&mut engine, "raise, loop.").unwrap_err().kind(),
        ErrorKind::Interrupted
    );
    flag.store(false, Ordering::Relaxed);
    assert_eq!(answers(&mut engine, "length 3 L.").unwrap(), ["L = 3"]);
}

#[test]
fn recursion_goes_five_million_deep() {
    assert_eq!(
        answers(&mut engine(PROGRAM), "length 5000000 L.").unwrap(),
        ["L = 5000000"]
    );
}

#[test]
fn a_term_a_million_deep_prints() {
    const DEPTH: usize = 1_000_000;
    let mut engine = engine(PROGRAM);
    let mut printed =
        |step| answers(&mut engine, &format!("iterate {DEPTH} ({step}) z T.")).unwrap();
    let nested = |open: &str, core, close: &str| {
        [format!(
            "T = {}{core}{}",
            open.repeat(DEPTH - 1),
            close.repeat(DEPTH - 1)
        )]
    };
    assert!(printed("s") == nested("s (", "s z", ")"));
    assert!(printed("t\\ two t z") == nested("two (", "two z z", ") z"));
}

#[test]
fn deep_binders_are_numbered_by_depth() {
    let printed = answers(
        &mut engine(PROGRAM),
        "iterate 100000 (t\\ lam x\\ two x t) z T.",
    )
    .unwrap();
    assert!(printed[0].contains(" (lam (W100000\\ two W100000 z)))"));
}

#[test]
fn the_sandbox_refuses_files_commands_and_the_environment() {
    let scratch = Scratch::with_module("");
    scratch.write("kept.txt", "kept");
    let refused = [
        r#"open_in "kept.txt" S."#,
        r#"open_out "kept.txt" S."#,
        r#"open_append "new.txt" S."#,
        r#"system "echo > new.txt" R."#,
        r#"getenv "HOME" H."#,
        r#"not (getenv "HOME" _)."#,
        r#"string_to_term "open_out \"new.txt\" _." (G : o), G."#,
    ];
    for query in refused {
        assert_eq!(
            scratch
                .solve(query, &["--sandbox"])
                .expect(3, "sandbox")
                .stdout,
            ""
        );
    }
    assert_eq!(scratch.read("kept.txt"), "kept");
    assert!(!scratch.path().join("new.txt").exists());
    let allowed = r#"sigma S\ open_string "ab" S, input S 1 X, print ""."#;
    scratch
        .solve(allowed, &["--sandbox"])
        .expect_answer("X = \"a\"");
}

#[test]
fn streams_are_flushed_on_every_way_out() {
    let scratch = Scratch::with_module(PROGRAM);
    for ending in [
        "true",
        "fail",
        "stop",
        "halt",
        "1 is 1 div 0",
        "loop",
        "deepen",
    ] {
        let query =
            format!(r#"sigma S\ open_out "f" S, output S "{ending}", print "out", {ending}."#);
        let outcome = scratch.solve(&query, &["--max-steps", "2000000", "--max-memory", "8M"]);
        assert_eq!((&*outcome.stdout, &*scratch.read("f")), ("out", ending));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn memory_that_the_system_refuses_is_the_memory_error() {
    let scratch = Scratch::with_module(PROGRAM);
    for flag in ["-v", "-d"] {
        let limited =
            |query| scratch.shell(&format!("ulimit {flag} 150000; lamprey m -b -s '{query}'"));
        limited("length 1000 N.").expect_answer("N = 1000");
        limited("deepen.").expect(
            3,
            "the system's memory limit was reached, before that of 4G",
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let scratch = Scratch::with_module(PROGRAM);
    for query in ["X = 1.", "print \"a\".", "print \"a\", halt.", "chatter."] {
        scratch
            .shell(&format!("lamprey m -b -s '{query}' > /dev/full"))
            .expect(3, "no space left");
    }
    for call in ["m", "--help", "completions bash"] {
        scratch
            .shell(&format!("lamprey {call} > /dev/full"))
            .expect(3, "no space left");
    }
    for ending in [
        "close_out S",
        "flush S",
        "true",
        "fail",
        "halt",
        "1 is 1 div 0",
    ] {
        let query = format!(r#"sigma S\ open_out "/dev/full" S, output S "a", {ending}."#);
        scratch.solve(&query, &[]).expect(3, "no space left");
    }
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_is_a_quiet_exit() {
    let scratch = Scratch::with_module(&format!(
        "{PROGRAM} type any int -> o. any 1. any X :- any X."
    ));
    for query in ["chatter.", "any X.", "doubled 18 z T."] {
        let outcome = scratch.shell(&format!(
            "(lamprey m -b -s '{query}'; echo $? >&2) | head -c 10"
        ));
        assert_eq!(
            (outcome.stdout.len(), &*outcome.stderr),
            (10, "0\n"),
            "{query}"
        );
    }
}

#[test]
fn a_failing_writer_is_reported_once() {
    struct Broken;
    impl Write for Broken {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(io::Error::other("the tape has snapped"))
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut engine = Engine::new();
    engine.set_output(Broken);
    ends_in(
        &mut engine,
        "print \"a\".",
        ErrorKind::Runtime,
        "the tape has snapped",
    );
    let output = Capture::new();
    engine.set_output(output.clone());
    answers(&mut engine, "print \"b\".").unwrap();
    assert_eq!(output.take(), b"b");
}
