module repeats.

type true o.
type is A -> A -> o.
type div int -> int -> int.
infixl div 160.
same X _ X :- true, 2 is 4 div 2.
/* never closed
same _ _ _.
