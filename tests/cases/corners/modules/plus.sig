sig plus.

type ++ int -> int -> int.
infixl ++ 150.
