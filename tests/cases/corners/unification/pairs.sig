sig pairs.

kind i type.
type a, b, c i.
type f i -> i.
type g i -> i -> i.
type chosen (i -> i) -> int -> o.
type id (i -> i) -> o.
