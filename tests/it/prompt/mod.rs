//! The prompt, with input piped in and on a pseudo-terminal.

#[cfg(unix)]
mod terminal;

use insta::assert_snapshot;

use crate::commands::LISTS;
use crate::common::{Outcome, Scratch};

fn session(script: &str) -> Outcome {
    let scratch = Scratch::with_module(LISTS);
    scratch.write("broken.mod", "module broken.\noops.");
    let outcome = scratch.lamprey_with_input(&["m"], script);
    outcome.expect(0, "");
    outcome
}

#[test]
fn a_script_sees_what_tjsim_prints() {
    let outcome = session("append X [] [1].\ny\nnat N.\nn\nnat 1.\nfail.\n");
    let expected = "[m] ?- \nThe answer substitution:\nX = 1 :: nil\n\nMore solutions (y/n)? \
                    \nno (more) solutions\n\n\
                    [m] ?- \nThe answer substitution:\nN = 0\n\nMore solutions (y/n)? \nyes\n\n\
                    [m] ?- \nyes\n\n[m] ?- \nno (more) solutions\n\n[m] ?- \n";
    assert_eq!((&*outcome.stdout, &*outcome.stderr), (expected, ""));
}

#[test]
fn queries_may_span_lines_share_lines_and_end_in_crlf() {
    let outcome = session(
        "% a. comment\r\n\r\nX = 1.5, /* .\r\n*/ Y =\r\n2. Z = 3.\r\nn\r\nwhat\r\nn\r\nV = 4",
    );
    for words in ["Y = 2\nX = 1.500000", "Z = 3", "Please answer y or n"] {
        assert!(outcome.stdout.contains(words), "{outcome}");
    }
    assert_eq!(
        outcome
            .expect(0, "no final full stop")
            .stderr
            .matches("error")
            .count(),
        1
    );
}

#[test]
fn an_open_string_does_not_swallow_the_next_query() {
    let outcome = session("X = \"a.\nX = 2.\n");
    assert!(
        outcome.expect(0, "never closed").stdout.contains("X = 2"),
        "{outcome}"
    );
}

#[test]
fn the_program_reads_the_lines_after_its_query() {
    let outcome = session("read X, input_line std_in Y.\n5.\nsix\nn\nZ = 7.\n");
    assert!(outcome.stdout.contains("Y = \"six\n\"\nX = 5") && outcome.stdout.contains("Z = 7"));
}

#[test]
fn halt_and_quit_leave() {
    for line in ["halt.", ":quit", ":q."] {
        assert_eq!(session(&format!("{line}\nX = 1.\n")).stdout, "[m] ?- ");
    }
}

#[test]
fn queries_from_the_command_line_come_first() {
    let outcome = Scratch::new().lamprey_with_input(&["-s", "X = 1."], "n\n");
    assert!(
        outcome
            .stdout
            .starts_with("\nThe answer substitution:\nX = 1\n"),
        "{outcome}"
    );
    assert!(
        outcome.stdout.ends_with("yes\n\n[toplevel] ?- \n"),
        "{outcome}"
    );
}

#[test]
fn a_failed_load_keeps_the_program() {
    let outcome = session(":load broken\nnat 1.\n:load lists\n");
    assert_eq!(
        outcome.expect(0, "broken.mod:2:1").stdout,
        "[m] ?- [m] ?- \nyes\n\n[m] ?- Loaded lists.\n\n[lists] ?- \n"
    );
}

#[test]
fn huets_search_is_mentioned_only_where_it_would_help() {
    assert_eq!(session("F 1 = G 2.\nn\n").stderr, "");
    let outcome = session("F 1 = 2.\nn\n:unify huet\nF 1 = 2.\nn\n");
    assert!(
        outcome
            .expect(0, "--unify huet")
            .stdout
            .contains("F = W1\\ 2"),
        "{outcome}"
    );
}

#[test]
fn switches_turn_instruments_on_and_off() {
    for (command, words) in [
        (":trace", "Call (1) nat 0"),
        (":stats", "beta steps"),
        (":profile", "choice points"),
    ] {
        let outcome = session(&format!("{command}\nnat 0.\n{command} off\nnat 0.\n"));
        assert_eq!(outcome.stderr.matches(words).count(), 1, "{outcome}");
    }
}

#[test]
fn compare_has_a_row_for_each_strategy() {
    let outcome = session(":compare append X Y [1].\n");
    assert!(
        lamprey::Strategy::ALL
            .iter()
            .all(|strategy| outcome.stdout.contains(strategy.name()))
    );
}

#[test]
fn commands_and_their_mistakes() {
    let commands = [
        ":help",
        ":help size",
        ":help append",
        ":type append [1]",
        ":t x\\ [x]",
        ":type append 1",
        ":list append",
        ":list apend",
        ":list print",
        ":strategy",
        ":strategy dag",
        ":strategy lazy",
        ":lod m",
        ":load",
        ":reload",
    ];
    let transcript = commands.map(|command| {
        let outcome = session(&format!("{command}\n"));
        format!(
            "?- {command}\n{}{}",
            outcome.stdout.replace("[m] ?- ", "").trim_end(),
            outcome.stderr.trim_end()
        )
    });
    assert_snapshot!(format!("module m.\n{LISTS}\n{}", transcript.join("\n\n")));
}
