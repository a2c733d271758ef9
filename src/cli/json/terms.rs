//! Answers as JSON. A term may be millions deep, so no walk here recurses.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::text::{with_bytes, write_string};
use crate::{Answer, Term, View, tooling};

type WriteTerm = fn(Term, &mut dyn Write) -> io::Result<()>;

pub(super) fn write_answer(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(br#"{"type":"answer""#)?;
    for (key, write) in [("bindings", write_text as WriteTerm), ("terms", write_tree)] {
        write!(out, r#","{key}":{{"#)?;
        for (index, (name, value)) in answer.bindings().enumerate() {
            write!(out, "{}{}:", comma(index), json!(name))?;
            write(value, out)?;
        }
        out.write_all(b"}")?;
    }
    out.write_all(br#","delayed":["#)?;
    for (index, (left, right)) in answer.delayed_pairs().enumerate() {
        write!(out, "{}{{", comma(index))?;
        for (opening, side, write) in [
            (r#""left":"#, left, write_text as WriteTerm),
            (r#","right":"#, right, write_text),
            (r#","left_term":"#, left, write_tree),
            (r#","right_term":"#, right, write_tree),
        ] {
            out.write_all(opening.as_bytes())?;
            write(side, out)?;
        }
        out.write_all(b"}")?;
    }
    out.write_all(b"]}")
}

fn comma(index: usize) -> &'static str {
    if index == 0 { "" } else { "," }
}

fn write_text(term: Term, out: &mut dyn Write) -> io::Result<()> {
    write_string(out, |inside| tooling::write_term(term, inside))
}

/// What is still to be written.
enum Pending<'a> {
    Tree(Term<'a>),
    /// What follows an item of a list.
    RestOfList(Term<'a>),
    Punctuation(&'static str),
}

fn write_tree(term: Term, out: &mut dyn Write) -> io::Result<()> {
    let mut pending = vec![Pending::Tree(term)];
    while let Some(next) = pending.pop() {
        match next {
            Pending::Punctuation(text) => out.write_all(text.as_bytes())?,
            Pending::Tree(term) => begin_tree(term, out, &mut pending)?,
            Pending::RestOfList(rest) => match rest.view() {
                View::Constant("nil", _) => out.write_all(b"]}")?,
                View::Constant("::", args) if args.len() == 2 => {
                    out.write_all(b",")?;
                    pending.extend([Pending::RestOfList(args[1]), Pending::Tree(args[0])]);
                }
                _ => {
                    out.write_all(br#"],"tail":"#)?;
                    pending.extend([Pending::Punctuation("}"), Pending::Tree(rest)]);
                }
            },
        }
    }
    Ok(())
}

/// Writes a term's outermost layer, and leaves its parts pending. A list is flat, since most
/// readers of JSON refuse deep nesting.
fn begin_tree<'a>(
    term: Term<'a>,
    out: &mut dyn Write,
    pending: &mut Vec<Pending<'a>>,
) -> io::Result<()> {
    let (kind, key, head, args): (_, _, Value, _) = match term.view() {
        View::Int(value) => return write!(out, r#"{{"kind":"int","value":{value}}}"#),
        View::Real(value) => {
            let value = match value.is_finite() {
                true => json!(value),
                false => json!(value.to_string().to_lowercase()),
            };
            return write!(out, r#"{{"kind":"real","value":{value}}}"#);
        }
        View::String(bytes) => {
            return write!(out, "{}", with_bytes(("kind", "string"), "value", bytes));
        }
        View::Stream => return out.write_all(br#"{"kind":"stream"}"#),
        View::Abstraction(body) => {
            pending.extend([Pending::Punctuation("}"), Pending::Tree(body)]);
            return out.write_all(br#"{"kind":"abstraction","body":"#);
        }
        View::Constant("nil", _) => return out.write_all(br#"{"kind":"list","items":[]}"#),
        View::Constant("::", args) if args.len() == 2 => {
            pending.extend([Pending::RestOfList(args[1]), Pending::Tree(args[0])]);
            return out.write_all(br#"{"kind":"list","items":["#);
        }
        View::Constant(name, args) => ("constant", "name", name.into(), args),
        View::Variable(name, args) => ("variable", "name", name.into(), args),
        View::Bound(index, args) => ("bound", "index", index.into(), args),
        View::Fresh(level, args) => ("fresh", "level", level.into(), args),
    };
    pending.push(Pending::Punctuation("]}"));
    for (index, &arg) in args.iter().enumerate().rev() {
        pending.extend([Pending::Tree(arg), Pending::Punctuation(comma(index))]);
    }
    write!(out, r#"{{"kind":"{kind}","{key}":{head},"args":["#)
}
