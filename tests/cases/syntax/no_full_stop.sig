sig no_full_stop.
type p int -> o.
