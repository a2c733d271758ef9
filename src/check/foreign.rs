//! What Prolog, Elpi and ML call things, and what λProlog writes for them.

use super::hints::Advice;
use super::vocabulary::Space;
use crate::syntax::{Fix, Span};

/// The advice for an undeclared name that another language has.
pub(super) fn foreign(space: Space, name: &str, at: Span) -> Option<Advice> {
    let (text, spelling) = match space {
        Space::Kinds => return foreign_kind(name, at),
        Space::Constants => respelt(name).or_else(|| Some((explained(name)?, None)))?,
    };
    Some(Advice::new(text, spelling.map(|word| Fix::new(at, word))))
}

fn foreign_kind(name: &str, at: Span) -> Option<Advice> {
    let (text, spelling) = match name {
        "prop" => ("the type of propositions is `o`", "o".into()),
        "float" | "double" => (
            "the type of floating-point numbers is `real`",
            "real".into(),
        ),
        "integer" => ("the type of integers is `int`", "int".into()),
        "str" | "char" => ("text has the type `string`", "string".into()),
        _ if name.len() > 1 && name.starts_with('\'') => (
            "a type variable starts with a capital, as in `list A`",
            name[1..].to_uppercase(),
        ),
        _ => return None,
    };
    Some(Advice::new(text, Fix::new(at, spelling)))
}

/// A name that can simply be replaced.
fn respelt(name: &str) -> Option<(&'static str, Option<&'static str>)> {
    let (text, spelling) = match name {
        "false" => ("the goal that never holds is `fail`", "fail"),
        "nl" => (r#"write `print "\n"`"#, r#"print "\n""#),
        "write" | "writeq" | "write_canonical" | "display" | "writeln" | "println" => (
            "`printterm std_out X` writes a term, and `print S` a string",
            "printterm std_out",
        ),
        "&&" | "andalso" => ("goals are joined by `,`", ","),
        "orelse" => ("alternatives are joined by `;`", ";"),
        "rem" => ("the remainder is `mod`", "mod"),
        "<-" | "<--" => ("a clause is written `head :- body`", ":-"),
        _ => return None,
    };
    Some((text, Some(spelling)))
}

fn explained(name: &str) -> Option<&'static str> {
    Some(match name {
        "==" | "===" | "=@=" => "`=` unifies, and `is` evaluates",
        "!=" | "/=" | "<>" | "=/=" | "~=" | "!==" | "dif" => "write `not (A = B)`",
        "@<" | "@>" | "@=<" | "@>=" => {
            "`<` compares numbers and strings, and `precedes` from the `order` library any terms"
        }
        "i<" | "i>" | "i=<" | "i>=" | "r<" | "r>" | "s<" | "s>" => {
            "`<` and `>` compare ints, reals and strings alike"
        }
        "@" => "lists are joined by `append` from the `lists` library, and strings by `^`",
        "**" => "there is no operator for powers; define a predicate for them",
        "assert" | "asserta" | "assertz" => {
            "clauses are added for one goal at a time: `Clause => Goal`"
        }
        "retract" | "retractall" | "abolish" => {
            "a clause that `Clause => Goal` adds goes by itself when the goal is done"
        }
        "findall" | "bagof" | "setof" | "aggregate_all" => {
            r"`all_answers (x\ Goal) List` lists each `x` for which the goal holds"
        }
        "call" => "a variable can be a goal, or be applied: write `G` or `P X`",
        "format" | "printf" => "`print` writes a string; build it with `is` and `^`",
        "atom_length" | "string_length" => "write `N is size S`",
        "atom_concat" | "string_concat" => "write `S is A ^ B`",
        "var" | "nonvar" | "ground" | "functor" | "arg" | "copy_term" | "uvar" => {
            "a program cannot look at a term except by unifying it"
        }
        "catch" | "throw" => "there are no exceptions; `stop` abandons the query",
        "declare_constraint" => "Elpi's constraints are not part of λProlog",
        "exists" => r"write `sigma x\ Goal`",
        _ if name.len() > 1 && (name.starts_with('\'') || name.starts_with('`')) => {
            "a string is written between double quotes"
        }
        _ => return None,
    })
}
