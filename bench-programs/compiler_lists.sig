sig compiler_lists.

type member    A -> list A -> o.
type position  A -> list A -> int -> o.
type length    list A -> int -> o.
type append    list A -> list A -> list A -> o.
type reverse   list A -> list A -> o.
