module with_arity.

type p  int -> o.
tabled p 1.
