% The clauses of classics.mod, for SWI-Prolog. It uses its own between/3 and min/2.

how_many(Goal, Count) :- aggregate_all(count, Goal, Count).

:- table left_path/3, right_path/3.
edge(N, X, Y) :- Y is (X + 1) mod N.
left_path(N, X, Z) :- left_path(N, X, Y), edge(N, Y, Z).
left_path(N, X, Y) :- Last is N - 1, between(0, Last, X), edge(N, X, Y).
right_path(N, X, Z) :- edge(N, X, Y), right_path(N, Y, Z).
right_path(N, X, Y) :- edge(N, X, Y).

closure_left(N, Count) :- how_many(left_path(N, _, _), Count).
closure_right(N, Count) :-
    Last is N - 1, how_many((between(0, Last, X), right_path(N, X, _)), Count).

:- table same_generation/4.
parent(N, Ring, X, P) :-
    Row is (X // N + Ring - 1) mod Ring, Row < N, (Step = 0 ; Step = 1),
    P is Row * N + (X + Step) mod N.
child(N, Ring, P, X) :-
    Row is (P // N + 1) mod Ring, (Step = 0 ; Step = 1), X is Row * N + (P + N - Step) mod N.
same_generation(_, _, X, X).
same_generation(N, Ring, X, Y) :-
    parent(N, Ring, X, P), same_generation(N, Ring, P, Q), child(N, Ring, Q, Y).

generations(N, Rows, Ring, Count) :-
    Last is N * Rows - 1, how_many((between(0, Last, X), same_generation(N, Ring, X, _)), Count).

cylinder(N, Count) :- Ring is N + 1, generations(N, N, Ring, Count).
torus(N, Count) :- generations(N, 20, 20, Count).

:- table span/3, tails/2.
span(N, I, K) :- span(N, I, J), span(N, J, K).
span(N, I, J) :- I < N, J is I + 1.

tails(Tokens, Rest) :- tails(Tokens, Middle), tails(Middle, Rest).
tails([_ | Rest], Rest).

grammar(N, Count) :- how_many(span(N, 0, _), Count).
grammar_on_lists(N, Count) :- numlist(1, N, Tokens), how_many(tails(Tokens, _), Count).

:- table distance/3.
distance(0, J, J) :- !.
distance(I, 0, I) :- !.
distance(I, J, D) :-
    K is I - 1, L is J - 1, distance(K, J, Above), distance(I, L, Beside), distance(K, L, Diagonal),
    D is min(min(Above, Beside) + 1, Diagonal + min(abs(I * I mod 7 - J mod 5), 1)).

edit_distance(N, D) :- distance(N, N, D).
