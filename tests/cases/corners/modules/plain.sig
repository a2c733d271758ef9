sig plain.

type ++ int -> int -> int.
