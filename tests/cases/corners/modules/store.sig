sig store.

kind key type.
type make key -> o.
type item int -> o.
type pick A -> o.
