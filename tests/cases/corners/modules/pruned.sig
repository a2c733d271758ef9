sig pruned.

type item int -> o.
