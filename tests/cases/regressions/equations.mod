% Constants for equations outside the pattern fragment, and ways to make deep goals and terms.
module equations.

under 0 Goal :- !, Goal.
under N Goal :- M is N - 1, pi x\ under M Goal.

wrapped 0 T T :- !.
wrapped N T Result :- M is N - 1, wrapped M (f T) Result.

unwrapped (f T) T.
