% A theorem prover for intuitionistic propositional logic, which returns proofs.
%
%   lamprey examples/prover -b -s 'prove (p && q ==> q && p) Proof.'
%
% It searches in Dyckhoff's contraction-free sequent calculus. Every rule makes
% the sequent smaller, so the search always ends.

module prover.

% A hypothesis, with the proof of it that is at hand.
kind fact  type.
type fact  proof -> form -> fact.

prove F Proof :- sequent [] F Proof, !.

type sequent  list fact -> form -> proof -> o.

sequent Facts F P            :- select (fact P F) Facts _.
sequent Facts _ (absurd P)   :- select (fact P false) Facts _.

% These rules lose nothing, so the search commits to the first that applies.
sequent Facts (A ==> B) (fun P) :- !, pi h\ sequent [fact h A | Facts] B (P h).
sequent Facts (A && B) (both P Q) :- !, sequent Facts A P, !, sequent Facts B Q.
sequent Facts F P :-
  select Fact Facts Rest, simplify Fact Rest Simpler, !,
  sequent Simpler F P.
sequent Facts F (cases D P Q) :-
  select (fact D (A ++ B)) Facts Rest, !,
  (pi h\ sequent [fact h A | Rest] F (P h)), !,
  (pi h\ sequent [fact h B | Rest] F (Q h)).

% These are real choices.
sequent Facts (A ++ _) (left P)   :- sequent Facts A P.
sequent Facts (_ ++ B) (right P)  :- sequent Facts B P.
sequent Facts F P :-
  select (fact H ((A ==> B) ==> C)) Facts Rest,
  sequent [fact (fun b\ apply H (fun a\ b)) (B ==> C) | Rest] (A ==> B) Q, !,
  sequent [fact (apply H Q) C | Rest] F P.

% simplify Fact Rest Simpler: Simpler says as much as Fact and Rest together.
type simplify  fact -> list fact -> list fact -> o.
simplify (fact H (A && B)) Rest [fact (first H) A, fact (second H) B | Rest].
simplify (fact H (A ==> B)) Rest [fact (apply H P) B | Rest] :- select (fact P A) Rest _.
simplify (fact H (A && B ==> C)) Rest
  [fact (fun a\ fun b\ apply H (both a b)) (A ==> B ==> C) | Rest].
simplify (fact H (A ++ B ==> C)) Rest
  [fact (fun a\ apply H (left a)) (A ==> C), fact (fun b\ apply H (right b)) (B ==> C) | Rest].

type select  A -> list A -> list A -> o.
select X [X | Rest] Rest.
select X [Y | Xs] [Y | Rest] :- select X Xs Rest.

proves (fun P) (A ==> B)    :- pi h\ proves h A => proves (P h) B.
proves (apply P Q) B        :- proves P (A ==> B), proves Q A.
proves (both P Q) (A && B)  :- proves P A, proves Q B.
proves (first P) A          :- proves P (A && _).
proves (second P) B         :- proves P (_ && B).
proves (left P) (A ++ _)    :- proves P A.
proves (right P) (_ ++ B)   :- proves P B.
proves (absurd P) _         :- proves P false.
proves (cases D P Q) C :-
  proves D (A ++ B),
  (pi h\ proves h A => proves (P h) C),
  (pi h\ proves h B => proves (Q h) C).
