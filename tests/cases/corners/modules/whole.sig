sig whole.

exportdef size_of int -> o.
type supposing int -> o.
