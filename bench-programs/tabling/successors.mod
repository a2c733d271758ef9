% The arithmetic of Table 3 in Kahrs, "Unlimp: uniqueness as a leitmotiv for implementation".
% Each call applies just one rule.

module successors.

kind nat  type.
type z    nat.
type s    nat -> nat.

type add  nat -> nat -> nat -> o.
add z Y Y.
add (s X) Y (s Z) :- add X Y Z.

% `add` is linear in its first argument, and these pass it the larger number.
type mul, pow  nat -> nat -> nat -> o.
mul z _ z.
mul (s X) Y Z :- mul X Y P, add P Y Z.
pow _ z (s z).
pow X (s Y) Z :- pow X Y P, mul P X Z.

% The same, with the arguments of the outer calls switched.
type switched_mul, switched_pow  nat -> nat -> nat -> o.
switched_mul z _ z.
switched_mul (s X) Y Z :- switched_mul X Y P, add Y P Z.
switched_pow _ z (s z).
switched_pow X (s Y) Z :- switched_pow X Y P, switched_mul X P Z.

type numeral  int -> nat -> o.
numeral 0 z :- !.
numeral N (s X) :- M is N - 1, numeral M X.

% Holds if Power finds that Base to the Exponent is Result.
type computes  (nat -> nat -> nat -> o) -> int -> int -> int -> o.
computes Power Base Exponent Result :-
  numeral Base X, numeral Exponent Y, Power X Y Z, numeral Result Z.
