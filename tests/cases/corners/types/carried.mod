module carried.

takes_int (call (F : exp (int -> B)) _).
kind_of (X : int) "int".
kind_of (X : string) "string".
kind_of (X : list A) S :- kind_of (Y : A) T, S is "list " ^ T.
one X :- X = 1.
same_type _ _.
grow 0 X S :- !, kind_of X S.
grow N X S :- M is N - 1, grow M [X] S.
two_blanks (X : _) (Y : _).
local_type :- (pi x\ p (x : A)) => (p 1, p "a").
shared_type :- p X => (p 1, p "a").
