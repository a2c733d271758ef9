//! The benchmark terms of Shivers and Wand's section 9, as text.

const FACTORIAL: &str = include_str!("../../bench-programs/factorial.lam");

pub(crate) const IDENTITY: &str = r"\x.x";

/// `function (function (… last))`.
pub(crate) fn iterated(function: &str, times: usize, last: &str) -> String {
    format!(
        "{}{last}{}",
        format!("{function} (").repeat(times),
        ")".repeat(times)
    )
}

/// The factorial of a Church numeral, applied to `f` and `x`.
pub(crate) fn factorial(number: usize) -> String {
    let (definitions, _) = FACTORIAL
        .rsplit_once("\nin ")
        .expect("the file is one `let`");
    format!(
        r"{definitions} in factorial (\s z.{}) f x",
        iterated("s", number, "z")
    )
}

/// A stack of applications, each of the one below to itself, with `bottom` under them all.
pub(crate) fn pearls(length: usize, bottom: &str) -> String {
    format!("let p = {bottom}{} in p", "; p = p p".repeat(length))
}

/// A chain of pearls over the identity, with nothing shared.
pub(crate) fn tree(depth: usize) -> String {
    (0..depth).fold(format!("({IDENTITY})"), |half, _| format!("({half}{half})"))
}

/// `body` under so many binders that it does not use.
pub(crate) fn under_binders(binders: usize, body: &str) -> String {
    r"\x.".repeat(binders) + body
}

/// One redex, whose variable is at the foot of a chain of abstractions.
pub(crate) fn chain(length: usize) -> String {
    format!(r"(\y.{}) ({IDENTITY})", under_binders(length, "y"))
}
