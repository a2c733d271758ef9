sig equations.

kind i  type.
type a, b  i.
type f  i -> i.
type g  i -> i -> i.
type under  int -> o -> o.
type wrapped  int -> i -> i -> o.
type unwrapped  i -> i -> o.
