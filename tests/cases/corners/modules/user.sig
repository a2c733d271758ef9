sig user.

kind key type.
type item, listed, again, through, via_helper int -> o.
type in_sigma, in_clause o.
type escapes key -> o.
