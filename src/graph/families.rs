//! Benchmark terms, as text: those of Shivers and Wand's section 9, and worst cases for Partain's
//! Table 5.2.

const FACTORIAL: &str = include_str!("../../bench-programs/factorial.lam");

pub const IDENTITY: &str = r"\x.x";

/// `function (function (… last))`.
pub fn iterated(function: &str, times: usize, last: &str) -> String {
    format!(
        "{}{last}{}",
        format!("{function} (").repeat(times),
        ")".repeat(times)
    )
}

/// The factorial of a Church numeral, applied to `f` and `x`.
pub fn factorial(number: usize) -> String {
    let (definitions, _) = FACTORIAL
        .rsplit_once("\nin ")
        .expect("the file is one `let`");
    format!(
        r"{definitions} in factorial (\s z.{}) f x",
        iterated("s", number, "z")
    )
}

/// A stack of applications, each of the one below to itself, with `bottom` under them all.
pub fn pearls(length: usize, bottom: &str) -> String {
    format!("let p = {bottom}{} in p", "; p = p p".repeat(length))
}

/// A chain of pearls over the identity, with nothing shared.
pub fn tree(depth: usize) -> String {
    (0..depth).fold(format!("({IDENTITY})"), |half, _| format!("({half}{half})"))
}

/// `body` under so many binders that it does not use.
pub fn under_binders(binders: usize, body: &str) -> String {
    r"\x.".repeat(binders) + body
}

/// One redex, whose variable is at the foot of a chain of abstractions.
pub fn chain(length: usize) -> String {
    format!(r"(\y.{}) ({IDENTITY})", under_binders(length, "y"))
}

/// A tree of S and K with this many leaves, at least six, that reduces to the identity.
///
/// It grows by laws that make an identity out of smaller ones. None drops a part, and the last uses
/// one twice, which only a reducer that shares will reduce once.
pub fn nasty_identity(leaves: usize, mut seed: u64) -> String {
    // Knuth's linear congruential generator, spelt out so that the term never changes.
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % bound
    };
    // The last argument gives the SKI engines a result that is as short as the others'.
    format!("{} (S K K)", identity(leaves - 3, &mut below))
}

fn identity(leaves: usize, below: &mut impl FnMut(usize) -> usize) -> String {
    // Each `_` is an identity.
    const LAWS: [&str; 5] = [
        "(_ _)",
        "(K _ K)",
        "(S (K _) _)",
        "(S (S (K K) _) S)",
        "(S _ _ _)",
    ];
    let own = |law: &str| law.matches(['S', 'K']).count();
    let holes = |law: &str| law.matches('_').count();
    let fitting = Vec::from_iter(
        LAWS.iter()
            .filter(|law| own(law) + 3 * holes(law) <= leaves),
    );
    if fitting.is_empty() {
        return ["(S K K)", "(S K (K S))"][leaves - 3].to_owned();
    }
    let law = fitting[below(fitting.len())];
    let mut spare = leaves - own(law) - 3 * holes(law);
    let mut text = String::new();
    for (piece, holes_left) in law.split('_').zip((0..=holes(law)).rev()) {
        text += piece;
        if holes_left > 0 {
            let extra = if holes_left == 1 {
                spare
            } else {
                below(spare + 1)
            };
            spare -= extra;
            text += &identity(3 + extra, below);
        }
    }
    text
}

// Each family below has about `nodes` nodes, and makes one part of a step as dear as it can be.

/// The only redex is at the end of a chain of shared subterms.
pub fn far_redex(nodes: usize) -> String {
    format!(
        "let p = ({IDENTITY}) z{} in p",
        "; p = a p p".repeat(nodes / 3)
    )
}

/// A large function is applied twice: first while it is shared, and then as its last instance.
pub fn large_rator(nodes: usize) -> String {
    format!(r"(\f.g (f a) (f b)) (\x.c{})", " x".repeat(nodes / 2))
}

/// A function of many parameters gets its first argument, which must then pass all the others.
pub fn many_parameters(nodes: usize) -> String {
    format!(r"(\y.{}) (a b) c", under_binders(nodes / 2, "g y y"))
}

/// Straight-line code, in which each function is used once and holds all the rest of the term:
/// `(\f.f a) (\x.(\f.f a) (\x.…))`. So nearly the whole term is moved at every other step.
pub fn nested_last_instances(nodes: usize) -> String {
    let links = nodes / 7;
    format!("{}a{}", r"(\f.f a) (\x.".repeat(links), ")".repeat(links))
}
