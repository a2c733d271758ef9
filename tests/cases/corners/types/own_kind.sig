sig own_kind.

kind string type.
type word string.
type spoken string -> o.
