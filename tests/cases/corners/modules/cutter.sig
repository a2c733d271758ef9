sig cutter.

type item int -> o.
