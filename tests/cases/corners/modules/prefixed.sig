sig prefixed.

type ++ int -> int -> int.
type sum int -> o.
