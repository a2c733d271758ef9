//! The corners of input, output and the system.

use std::io::{self, Cursor, Read};

use lamprey::{Capture, Engine};

use crate::common::{Scratch, answers, engine};

/// Hands over one byte at a time, as a slow pipe may.
struct Trickle(Cursor<String>);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

/// The one answer on this input, which must not depend on how the input arrives.
fn reading(input: &str, query: &str) -> String {
    let mut engine = Engine::new();
    engine.set_input(Cursor::new(input.to_owned()));
    let whole = answers(&mut engine, query).unwrap();
    engine.set_input(Trickle(Cursor::new(input.to_owned())));
    assert_eq!(answers(&mut engine, query).unwrap(), whole);
    whole.concat()
}

fn printed(engine: &mut Engine, query: &str) -> String {
    let output = Capture::new();
    engine.set_output(output.clone());
    answers(engine, query).unwrap();
    String::from_utf8(output.take()).unwrap()
}

#[test]
fn a_term_ends_at_its_full_stop() {
    let input = "[1.5, % a. comment\n .25].  \r\n\"a. b\". 7.8 rest\n";
    let answer = reading(input, "read A, read B, input_line std_in C.");
    assert_eq!(
        answer,
        "C = \" 7.8 rest\n\"\nB = \"a. b\"\nA = 1.500000 :: 0.250000 :: nil"
    );
    assert_eq!(reading("1.", "read X, eof std_in."), "X = 1");
}

#[test]
fn variables_that_are_read_are_new() {
    assert_eq!(
        reading("[X, Y, X].", "read [X | L]."),
        "L = _T1 :: X :: nil\nX = X"
    );
}

#[test]
fn text_that_does_not_parse_is_a_message_and_a_failure() {
    let (mut engine, errors) = (Engine::new(), Capture::new());
    engine.set_error_output(errors.clone());
    assert!(
        answers(&mut engine, r#"string_to_term "1." (X : string)."#)
            .unwrap()
            .is_empty()
    );
    assert_eq!(errors.take(), b"");
    assert!(
        answers(&mut engine, r#"string_to_term "unheard_of." X."#)
            .unwrap()
            .is_empty()
    );
    assert!(
        String::from_utf8(errors.take())
            .unwrap()
            .contains("unheard_of")
    );
}

#[test]
fn lines_have_any_length() {
    let input = format!("{}\nb", "a".repeat(20_000));
    assert_eq!(
        reading(&input, "sigma L\\ input_line std_in L, N is size L."),
        "N = 20001"
    );
}

#[test]
fn reading_nothing_is_no_error_even_at_the_end() {
    assert_eq!(reading("", "input std_in 0 S."), "S = \"\"");
}

#[test]
fn misuse_of_a_stream_says_what_is_wrong() {
    let faults = [
        ("close_out std_out.", "a standard stream cannot be closed"),
        (
            "open_string \"\" S, close_in S, close_in S.",
            "the stream is closed",
        ),
        ("open_string \"\" S, lookahead S C.", "is at its end"),
        (
            "open_string \"a\" S, N is ~ 1, input S N C.",
            "cannot read -1 characters",
        ),
        (
            "open_string \"a\" std_in.",
            "argument 2 must be an unbound variable",
        ),
        (
            "term_to_string 1 \"1\".",
            "argument 2 must be an unbound variable",
        ),
        (
            "output S \"a\".",
            "argument 1 must be an open stream, but is an unbound variable",
        ),
        ("open_in \".\" S.", "is a directory"),
        ("getenv \"\" V.", "is not set"),
        ("open_socket \"\" 0 I O.", "not supported"),
    ];
    for (query, words) in faults {
        let error = answers(&mut Engine::new(), query).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn written_terms_number_their_variables_and_hide_local_constants() {
    let mut engine = engine("");
    engine.add_source("m.sig", "sig m. type show o.");
    let body = "type ++ int -> int -> int. infixl ++ 150. type one int.
                show :- pi x\\ printterm std_out (x ++ one ++ x).";
    engine.add_source("m.mod", &format!("module m. {body}"));
    engine.load("m").unwrap();
    assert_eq!(
        printed(&mut engine, "show."),
        "<lc-0-1> (<lc-0-1> <lc-1-2> <lc-2-1>) <lc-1-2>"
    );
    let text = printed(
        &mut engine,
        "printterm std_out [X, Y], printterm std_out [X].",
    );
    let numbers: Vec<u32> = text
        .split(['_', ' '])
        .filter_map(|word| word.parse().ok())
        .collect();
    assert!(
        matches!(numbers[..], [x, y, again] if x != y && x == again),
        "{text}"
    );
}

#[cfg(unix)]
#[test]
fn strings_are_printed_byte_for_byte() {
    let scratch = Scratch::new();
    scratch
        .shell(r#"lamprey -b -s 'X is chr 233 ^ "\0\"".' > out"#)
        .expect(0, "");
    let bytes = std::fs::read(scratch.path().join("out")).unwrap();
    assert!(bytes.ends_with(b"X = \"\xe9\0\"\"\n"), "{bytes:?}");
}

#[test]
fn a_file_shows_what_was_written_before_it_is_read() {
    let query =
        r#"sigma O\ sigma I\ open_out "é f" O, open_in "é f" I, output O "a", input I 9 X."#;
    Scratch::with_module("")
        .solve(query, &[])
        .expect_answer("X = \"a\"");
}

#[cfg(unix)]
#[test]
fn output_errors_and_commands_keep_their_order() {
    let query = r#"print "1", output std_err "2", print "3", system "printf 4" _, print "5"."#;
    assert_eq!(
        Scratch::new()
            .shell(&format!("lamprey -bq -s '{query}' 2>&1"))
            .stdout,
        "12345"
    );
}

#[cfg(unix)]
#[test]
fn a_commands_output_is_captured_too_and_its_status_is_raw() {
    let query = r#"print "1", system "printf 2; exit 3" R, printterm std_out R."#;
    assert_eq!(printed(&mut Engine::new(), query), "12768");
}

#[test]
fn time_is_now() {
    let now = || std::time::UNIX_EPOCH.elapsed().unwrap().as_micros() as i64;
    let before = now();
    let answer = Engine::new()
        .query("time S U.")
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    let [seconds, micros] = ["S", "U"].map(|name| answer.get(name).unwrap().as_int().unwrap());
    assert!((before..=now()).contains(&(seconds * 1_000_000 + micros)));
}
