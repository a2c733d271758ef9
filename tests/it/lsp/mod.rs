//! The language server, driven over the protocol.

mod client;
mod completion;
mod diagnostics;
mod names;
mod protocol;
mod rename;
mod tolerance;

use crate::common::Scratch;

/// `top` accumulates `nat` and `other`, which each have a hidden `step`.
fn project() -> Scratch {
    let scratch = Scratch::new();
    scratch.write(
        "nat.sig",
        "sig nat.
% The natural numbers.
kind nat type.
type z nat. % Zero.
type s nat -> nat.
typeabbrev (table Key) list Key.

% plus A B C: C is
% the sum.
type plus nat -> nat -> nat -> o.
/* A sum, as a term. */
type ++ nat -> nat -> nat.
infixl ++ 150.
",
    );
    scratch.write(
        "nat.mod",
        "module nat.
type step nat -> nat -> o.
step N (s N).
plus z N N.
plus (s M) N K :- plus M N J, step J K.
",
    );
    scratch.write("other.sig", "sig other.\ntype go o.\n");
    scratch.write(
        "other.mod",
        "module other.\ntype step o.\nstep.\ngo :- step.\n",
    );
    scratch.write("top.mod", TOP);
    scratch
}

const TOP: &str = r"module top.
accumulate nat, other, lists.
type double nat -> nat -> o.
type pairs list A -> B -> o.
double N Twice :- plus N N Twice, Twice = N ++ N.
pairs List Other :- member X List, pi x\ double x (z : nat), X = X, Other = Other.
";
