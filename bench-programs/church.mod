% Arithmetic on Church numerals, up to about 20,000.
% The numerals are terms of λProlog itself, so all the arithmetic is β-reduction.
module church.

kind i  type.
typeabbrev numeral  (i -> i) -> i -> i.

type zero, one  numeral -> o.
zero (s\ z\ z).
one  (s\ z\ s z).

type add, multiply  (numeral -> numeral -> numeral) -> o.
add      (m\ n\ s\ z\ m s (n s z)).
multiply (m\ n\ s\ z\ m (n s) z).

type encode  int -> numeral -> o.
encode 0 Zero :- !, zero Zero.
encode N (s\ z\ s (Rest s z)) :- M is N - 1, encode M Rest.

type next    i -> i.
type origin  i.
type decode  numeral -> int -> o.
type tally   i -> int -> int -> o.
decode Numeral N :- tally (Numeral next origin) 0 N.
tally origin N N.
tally (next Rest) Seen N :- More is Seen + 1, tally Rest More N.

% The numeral of an expression, with no redex contracted yet.
type numeral_of  expr -> numeral -> o.
numeral_of (num N) Numeral :- encode N Numeral.
numeral_of (plus A B) Sum :- add Add, numeral_of A M, numeral_of B N, Sum = Add M N.
numeral_of (times A B) Product :-
  multiply Multiply, numeral_of A M, numeral_of B N, Product = Multiply M N.
numeral_of (power _ 0) One :- !, one One.
numeral_of (power A K) Power :- J is K - 1, numeral_of (times A (power A J)) Power.

calculate E N :- numeral_of E Numeral, decode Numeral N.

% The check: the same value on machine integers.
type int_of  expr -> int -> o.
int_of (num N) N.
int_of (plus A B) Sum :- int_of A M, int_of B N, Sum is M + N.
int_of (times A B) Product :- int_of A M, int_of B N, Product is M * N.
int_of (power _ 0) 1 :- !.
int_of (power A K) Power :- J is K - 1, int_of (times A (power A J)) Power.

type right  expr -> o.
right E :- calculate E N, int_of E M, N = M.

% Laws are decided by unifying two numerals, without reading either back.
type same  expr -> expr -> o.
same A B :- numeral_of A M, numeral_of B N, M = N.

% Numerals that are written out are small, and the large ones come from arithmetic.
main :-
  right (plus (num 0) (times (num 9) (num 0))),
  right (plus (num 25) (num 17)),
  right (power (num 2) 8),
  right (times (num 6) (times (num 5) (times (num 4) (num 3)))),
  right (times (times (num 12) (num 12)) (plus (num 9) (times (num 10) (num 13)))),
  same (times (num 13) (num 21)) (times (num 21) (num 13)),
  same (times (num 7) (plus (num 10) (num 15)))
       (plus (times (num 7) (num 10)) (times (num 7) (num 15))),
  same (plus (power (num 5) 2) (power (num 12) 2)) (power (num 13) 2),
  not (same (power (num 2) 5) (power (num 5) 2)).
