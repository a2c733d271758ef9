//! The front end where memory or stack is short.

use std::path::Path;

use super::{Checked, Loader, Unread};
use crate::ledger::Ledger;
use crate::stack::without_switching;

fn load(body: &str) -> Result<Checked, String> {
    let text = format!("module m.\ntype p A -> o. type go o.\n{body}");
    let mut loader = Loader::default();
    loader.sources.push(("m.mod".into(), text.into()));
    let chain = body
        .strip_prefix("% a chain of ")
        .map_or(0, |n| n.parse().unwrap());
    for n in 0..chain {
        let next = if n + 1 == chain {
            "m".into()
        } else {
            format!("c{}", n + 1)
        };
        let text = format!("module c{n}. accumulate {next}.");
        loader.sources.push((format!("c{n}.mod"), text.into()));
    }
    let root = if chain > 0 { "c0" } else { "m" };
    loader
        .load(Some(Path::new(root)))
        .map_err(|errors| errors.to_string())
}

fn nested(depth: usize, opener: &str, middle: &str, closer: &str) -> String {
    format!("{}{middle}{}", opener.repeat(depth), closer.repeat(depth))
}

/// Statements that take each recursive walk of the front end about `depth` levels down.
fn deep_statements(depth: usize) -> Vec<String> {
    let series = |part: fn(usize) -> String| String::from_iter((0..depth).map(part));
    let doublings = depth.ilog2() as usize;
    vec![
        format!("p {}.", nested(depth, "[", "1", "]")),
        format!("p ({}1).", r"x\ ".repeat(depth)),
        format!("p ({}nil).", "1 :: ".repeat(depth)),
        format!("go :- {}go.", "go, ".repeat(depth)),
        format!("type q {}.", nested(depth, "(list ", "o", ")")),
        format!("kind k {}.", nested(depth, "type -> (", "type", ")")),
        format!("type q {}o.", "int -> ".repeat(depth)),
        format!("type q {}o.", "A -> ".repeat(depth)),
        format!("p (_ : {}o).", "int -> ".repeat(depth)),
        format!("p [{}true].", series(|n| format!("X{n} = [X{}], ", n + 1))),
        format!(
            r"p ({} 1).",
            nested(doublings, r"((f\ x\ f (f x)) ", r"(x\ x + 1)", ")")
        ),
        format!("% a chain of {depth}"),
    ]
}

#[test]
fn without_stack_switching_what_is_too_deep_gets_a_located_error() {
    let browser = std::thread::Builder::new().stack_size(1 << 20);
    let run = || {
        for text in deep_statements(20) {
            without_switching(|| load(&text)).unwrap();
        }
        for text in deep_statements(2500) {
            let error = without_switching(|| load(&text).map(drop)).expect_err(&text[..16]);
            assert!(
                error.contains("too deep for the stack") && error.contains(".mod:"),
                "{error}"
            );
        }
    };
    browser.spawn(run).unwrap().join().unwrap();
}

/// Texts of modest length that make each stage of reading take megabytes.
fn costly_terms() -> [String; 6] {
    let twice = r"(f\ x\ f (f x)) ";
    [
        format!("{}.", nested(20_000, "(", "1", ")")),
        format!("{}.", nested(5000, "[", "1", "]")),
        format!("[{}1].", "1, ".repeat(20_000)),
        format!("\"{}\".", "a".repeat(1 << 20)),
        format!(r"{twice}{twice}{twice}{twice} (x\ x + 1) 0."),
        format!("[{}wide].", "wide, ".repeat(100)),
    ]
}

#[test]
fn reading_a_term_is_on_the_ledger() {
    let checked = load(&format!("type wide {}o.", "A -> ".repeat(1000))).unwrap();
    for text in costly_terms() {
        let (small, large) = (Ledger::new(2 << 20), Ledger::new(1 << 30));
        let refused = checked.read_term(text.as_bytes(), &small);
        assert!(matches!(refused, Err(Unread::Refused)), "{}", &text[..20]);
        let read = checked.read_term(text.as_bytes(), &large).unwrap();
        assert!(large.used() >= read.terms.size());
        drop(read);
        assert_eq!((small.used(), large.used()), (0, 0));
    }
}

#[test]
fn any_request_may_be_refused_while_a_term_is_read() {
    let (checked, ledger) = (load("").unwrap(), Ledger::unlimited());
    let text = format!(r"(x\ p (x : _)) {}.", nested(400, "[", "1", "]"));
    let is_refused = |&grants: &u64| {
        ledger.reopen(usize::MAX, Some(grants));
        match checked.read_term(text.as_bytes(), &ledger) {
            Err(Unread::Faulty(errors)) => panic!("{errors}"),
            read => {
                assert_eq!(read.is_err(), ledger.has_refused());
                read.is_err()
            }
        }
    };
    assert!((0..).take_while(is_refused).count() > 5);
    assert_eq!(ledger.used(), 0);
}

#[test]
fn a_faulty_term_is_no_refusal() {
    let read = load("")
        .unwrap()
        .read_term(b"1 + go.", &Ledger::new(100_000));
    assert!(matches!(read, Err(Unread::Faulty(_))));
}
