sig other.

type item int -> o.
