% Diophantine equations, solved by unifying Church numerals. Run it with --unify huet.
% This is the reduction that makes higher-order unification undecidable, so the
% search need not end. It does on these problems: in none can an unknown be
% multiplied by zero.
module hilbert.

type encode  int -> numeral -> o.
encode 0 (s\ z\ z) :- !.
encode N (s\ z\ s (Rest s z)) :- M is N - 1, encode M Rest.

type numeral_of  polynomial -> numeral -> o.
numeral_of (num N) Numeral :- encode N Numeral.
numeral_of (var X) X.
numeral_of (plus P Q) Sum :- numeral_of P M, numeral_of Q N, Sum = (s\ z\ M s (N s z)).
numeral_of (times P Q) Product :- numeral_of P M, numeral_of Q N, Product = (s\ z\ M (N s) z).

% The one `=` in the first clause does all the solving.
type satisfy  problem -> list numeral -> list numeral -> o.
satisfy (equals P Q) Xs Xs :- numeral_of P M, numeral_of Q N, M = N.
satisfy (both A B) Xs Rest :- satisfy A Xs More, satisfy B More Rest.
satisfy (some Problem) [X | Xs] Rest :- satisfy (Problem (var X)) Xs Rest.

% An unknown that flexible-flexible pairs leave open is taken to be as small as it can be.
type decode  list numeral -> list int -> o.
type tally   numeral -> int -> o.
decode [] [].
decode [X | Xs] [N | Ns] :- tally X N, decode Xs Ns.
tally (s\ z\ z) N :- !, N = 0.
tally (s\ z\ s (Rest s z)) N :- tally Rest M, N is M + 1.

solution Problem Values :- satisfy Problem Xs [], decode Xs Values.

% ---- The check: trying every number up to a bound, with machine integers ----

type int_of  polynomial -> int -> o.
int_of (num N) N.
int_of (plus P Q) Sum :- int_of P M, int_of Q N, Sum is M + N.
int_of (times P Q) Product :- int_of P M, int_of Q N, Product is M * N.

type up_to  int -> int -> o.
up_to N N.
up_to Bound N :- Bound > 0, Less is Bound - 1, up_to Less N.

type by_trial  int -> problem -> list int -> list int -> o.
by_trial _ (equals P Q) Ns Ns :- int_of P N, int_of Q N.
by_trial Bound (both A B) Ns Rest :- by_trial Bound A Ns More, by_trial Bound B More Rest.
by_trial Bound (some Problem) [N | Ns] Rest :- up_to Bound N, by_trial Bound (Problem (num N)) Ns Rest.

type permutation  list (list int) -> list (list int) -> o.
type remove       list int -> list (list int) -> list (list int) -> o.
permutation [] [].
permutation [X | Xs] Ys :- remove X Ys Rest, permutation Xs Rest.
remove X [X | Rest] Rest :- !.
remove X [Y | Ys] [Y | Rest] :- remove X Ys Rest.

% Unification finds every solution, once. None has a value above Bound.
type complete  int -> problem -> o.
complete Bound Problem :-
  all_answers (solution Problem) Found,
  all_answers (values\ by_trial Bound Problem values []) Expected,
  permutation Found Expected.

% The first solution is right. Where the search ends in flexible-flexible pairs,
% it has shown only that there is one, and `decode` then takes the least.
type solvable  problem -> o.
solvable Problem :- solution Problem Values, !, by_trial 10 Problem Values [].

main :-
  % x + 4 = 1, and 2x = 7, have no solution; x + y = 3 has four.
  complete 1 (some x\ equals (plus x (num 4)) (num 1)),
  complete 7 (some x\ equals (times (num 2) x) (num 7)),
  complete 3 (some x\ some y\ equals (plus x y) (num 3)),
  % 7 + x = 12, 5x = 35, 8x + 3 = 51, and x^2 = 9
  solvable (some x\ equals (plus (num 7) x) (num 12)),
  solvable (some x\ equals (times (num 5) x) (num 35)),
  solvable (some x\ equals (plus (times (num 8) x) (num 3)) (num 51)),
  solvable (some x\ equals (times x x) (num 9)),
  % These end in flexible-flexible pairs: 2 + x = y, 30 + x = 25 + y, and x^2 + y^2 = z^2.
  solvable (some x\ some y\ equals (plus (num 2) x) y),
  solvable (some x\ some y\ equals (plus (num 30) x) (plus (num 25) y)),
  solvable (some x\ some y\ some z\ equals (plus (times x x) (times y y)) (times z z)).
