//! The prompt, with input piped in and on a pseudo-terminal.

#[cfg(unix)]
pub mod pty;
#[cfg(target_os = "linux")]
mod signals;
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
    for line in ["halt.", "quit.", "exit .", ":quit", ":q."] {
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
        ":help ::",
        ":help list",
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

#[test]
fn a_program_keeps_its_own_quit() {
    let scratch = Scratch::with_module("type quit o. quit :- print \"mine\".");
    let outcome = scratch.lamprey_with_input(&["m"], "quit.\nexit.\nquit.\n");
    assert_eq!(outcome.expect(0, "").stdout.matches("mine").count(), 1);
}

#[test]
fn a_script_is_decoded_as_a_source_is() {
    let script = "nat N.\ny\nn\nX = \"λ\", read (Y : int).\n5.\nn\n";
    let expected = session(script).stdout;
    assert!(expected.contains("N = 1") && expected.contains("Y = 5\nX = \"λ\""));
    let windows = format!("\u{feff}{}", script.replace('\n', "\r\n"));
    let saved: [Vec<u8>; 4] = [
        script.replace('\n', "\r").into(),
        script.replacen("y\n", "y\r", 1).into(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        script.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for bytes in saved {
        let outcome = Scratch::with_module(LISTS).lamprey_with_input(&["m"], bytes);
        assert_eq!((&*outcome.stdout, &*outcome.stderr), (&*expected, ""));
    }
}

#[test]
fn reload_after_a_failed_load_tries_that_module_again() {
    let outcome = session(":load broken\n:reload\n:load m\n:reload\n");
    assert_eq!(outcome.stderr.matches("broken.mod:2:1").count(), 2);
    assert_eq!(outcome.stdout.matches("Loaded m.").count(), 2);
}

#[test]
fn a_program_can_be_made_with_no_file() {
    let script = "edge 1 2.\ntype edge int -> int -> o.\npath X Y :- edge X Y.\n\
                  :add type edge int -> int -> o. edge 1 2.\n:add edge 2\n  three.\n:add edge 2\n 3.\n\
                  :add accumulate control.\nfindall X (edge X _) L.\nn\n:list edge\n\
                  :add kind t type -> type. typeabbrev (u A) t (list A). type ++ t A -> t A -> t A.\n\
                  :add infixr ++ 140.\n:help t\n:help u\n:help ++\n";
    let mut outcome = Scratch::new().lamprey_with_input(&[], script);
    // The checker's own words have their tests elsewhere.
    let lines = outcome.stderr.split_inclusive('\n');
    let kept = lines.filter(|line| line.starts_with("help:") || line.contains("--> <added>"));
    outcome.stderr = kept.collect();
    assert_snapshot!(format!("{script}{outcome}"));
}

#[test]
fn what_is_added_sees_what_a_query_sees_and_lasts_until_the_next_load() {
    let scratch = Scratch::with_module("infixl ++ 150. type secret int. p (1 ++ 2).");
    scratch.write(
        "m.sig",
        "sig m. type p int -> o. type ++ int -> int -> int.",
    );
    let script = ":add p secret.\n:add p (3 ++ 4).\n:reload\np X.\ny\nn\n:load m\np (3 ++ 4).\n";
    let outcome = scratch.lamprey_with_input(&["m"], script);
    let mut rest = &*outcome.expect(0, "`secret` is hidden").stdout;
    for words in [
        "with what was added",
        "X = 1 ++ 2",
        "X = 3 ++ 4",
        "without",
        "no (more)",
    ] {
        rest = rest
            .split_once(words)
            .unwrap_or_else(|| panic!("{words}\n{outcome}"))
            .1;
    }
}

#[test]
fn a_clause_that_runs_as_a_query_still_gets_the_hint() {
    session("nat 1 :- nat 0.\n").expect(0, "write `:add nat 1 :- nat 0.`");
    assert_eq!(session("(nat 1 :- nat 0) => nat 1.\n").stderr, "");
}

#[test]
fn the_sandbox_starts_no_editor() {
    let outcome = Scratch::with_module("").lamprey_with_input(&["m", "--sandbox"], ":edit\n");
    outcome.expect(0, "the sandbox does not allow `:edit`");
}
