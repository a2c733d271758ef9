sig twice.

accum_sig store.
type equal_keys int -> o.
