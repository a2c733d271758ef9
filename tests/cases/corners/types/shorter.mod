module shorter.

type ignored int -> o.
origin (pair 0 0).
ignored 1.
