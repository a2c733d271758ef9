% Object-level head normalisation of 500 random compositions of S, K and I.
% Each result is checked against a first-order rewriter that knows no binders.
module ski.

type translate  comb -> tm -> o.
translate s (lam x\ lam y\ lam z\ app (app x z) (app y z)).
translate k (lam x\ lam y\ x).
translate i (lam x\ x).
translate (ap A B) (app M N) :- translate A M, translate B N.

% weak T W: W is the weak head normal form of T.
type weak, head_normal  tm -> tm -> o.
type apply              tm -> tm -> tm -> o.
weak (app M N) W :- !, weak M Function, apply Function N W.
weak T T.
apply (lam F) N W :- !, weak (F N) W.
apply M N (app M N).

type under_binders  tm -> tm -> o.
head_normal T H :- weak T W, under_binders W H.
under_binders (lam F) (lam G) :- !, pi x\ head_normal (F x) (G x).
under_binders T T.

normalise C H :- translate C T, head_normal T H.

% All head normal forms of a term have the same numbers of binders and of
% arguments, and the same binder at the head.
kind outline  type.
type outline  int -> int -> int -> outline.

type binder      tm -> int -> o.
type outline_of  tm -> int -> int -> outline -> o.
outline_of (lam F) Binders Arguments Outline :- !,
  Inner is Binders + 1,
  pi x\ binder x Binders => outline_of (F x) Inner Arguments Outline.
outline_of (app M _) Binders Arguments Outline :- !,
  More is Arguments + 1, outline_of M Binders More Outline.
outline_of Variable Binders Arguments (outline Binders Head Arguments) :- binder Variable Head.

% The rewriter supplies a numbered variable whenever a combinator lacks an
% argument. It fails when its fuel runs out.
type supplied  int -> comb.
type rewrite   int -> comb -> list comb -> int -> outline -> o.
type contract  comb -> list comb -> comb -> list comb -> o.
type count     list comb -> int -> o.
type add_last  list comb -> comb -> list comb -> o.
rewrite Fuel (ap A B) Stack Binders Outline :- !, rewrite Fuel A [B | Stack] Binders Outline.
rewrite _ (supplied Head) Stack Binders (outline Binders Head Arguments) :- !,
  count Stack Arguments.
rewrite Fuel C Stack Binders Outline :- contract C Stack Result Rest, !,
  Fuel > 0, Left is Fuel - 1, rewrite Left Result Rest Binders Outline.
rewrite Fuel C Stack Binders Outline :-
  add_last Stack (supplied Binders) Longer, More is Binders + 1,
  rewrite Fuel C Longer More Outline.

contract s [X, Y, Z | Rest] (ap (ap X Z) (ap Y Z)) Rest.
contract k [X, _ | Rest] X Rest.
contract i [X | Rest] X Rest.

count [] 0.
count [_ | Rest] N :- count Rest M, N is M + 1.

add_last [] Last [Last].
add_last [C | Rest] Last [C | Longer] :- add_last Rest Last Longer.

% draw Bound N Seed0 Seed: a Lehmer generator whose products fit in 31 bits.
type draw  int -> int -> int -> int -> o.
draw Bound N Seed0 Seed :- Seed is (Seed0 * 171) mod 30269, N is (Seed div 16) mod Bound.

% A random composition. Each part is S, K, I or an application, which grows less
% likely with depth. So most compositions are small, and a few have dozens of combinators.
type compose  int -> comb -> int -> int -> o.
type chosen   int -> int -> comb -> int -> int -> o.
compose Depth C Seed0 Seed :-
  Choices is 9 - Depth, draw Choices Choice Seed0 Seed1, chosen Choice Depth C Seed1 Seed.

chosen 0 _ s Seed Seed :- !.
chosen 1 _ k Seed Seed :- !.
chosen 2 _ i Seed Seed :- !.
chosen _ Depth (ap A B) Seed0 Seed :-
  Deeper is Depth + 1, compose Deeper A Seed0 Seed1, compose Deeper B Seed1 Seed.

% A composition on which the rewriter gives up may have no head normal form, so it is drawn again.
type sample  comb -> outline -> int -> int -> o.
sample C Outline Seed0 Seed :- compose 0 Drawn Seed0 Seed1, keep_or_redraw Drawn C Outline Seed1 Seed.

type keep_or_redraw  comb -> comb -> outline -> int -> int -> o.
keep_or_redraw C C Outline Seed Seed :- rewrite 100 C [] 0 Outline, !.
keep_or_redraw _ C Outline Seed0 Seed :- sample C Outline Seed0 Seed.

type check  int -> int -> o.
check 0 _ :- !.
check N Seed0 :-
  sample C Expected Seed0 Seed,
  normalise C H, outline_of H 0 0 Found, !, Found = Expected,
  M is N - 1, check M Seed.

main :- check 500 2003.
