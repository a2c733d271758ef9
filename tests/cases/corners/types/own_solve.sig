sig own_solve.

type solve int -> o.
type size string -> int.
type length int -> o.
