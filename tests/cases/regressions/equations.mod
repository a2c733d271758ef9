% Constants for equations outside the pattern fragment, and a way to solve a goal under many `pi`s.
module equations.

under 0 Goal :- !, Goal.
under N Goal :- M is N - 1, pi x\ under M Goal.
