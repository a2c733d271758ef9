% Decides intuitionistic propositional logic, by the rules of Gentzen's sequent calculus as they stand.
%
%   lamprey examples/sequents -b -s 'holds (neg (neg (p ++ neg p))).'
%
% A left rule keeps its hypothesis, so depth-first search can apply it for ever. But the hypotheses
% of a tabled call count as a set, and a formula has only so many parts. So there are finitely many
% calls, and the search ends. `prover.mod` gets there by changing the rules instead.

module sequents.

kind form           type.
type p, q, r, false form.
type neg            form -> form.
type &&, ++, ==>    form -> form -> form.
infixr ==> 145.
infixr ++ 150.
infixr && 160.

type hyp, holds  form -> o.
tabled holds.

holds C :- hyp C ; hyp false.

holds (A ==> B) :- hyp A => holds B.
holds (A && B)  :- holds A, holds B.
holds (A ++ B)  :- holds A ; holds B.
holds (neg A)   :- hyp A => holds false.

holds C :- hyp (A ==> B), holds A, hyp B => holds C.
holds C :- hyp (A && B), (hyp A, hyp B) => holds C.
holds C :- hyp (A ++ B), hyp A => holds C, hyp B => holds C.
holds _ :- hyp (neg A), holds A.
