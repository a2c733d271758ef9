module undeclared.

type p  o.
tabled p,
  q.
