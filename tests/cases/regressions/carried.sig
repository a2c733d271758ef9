sig carried.

kind i  type.
type a, b  i.
type wrap  A -> i.
type none  A.
type in_head, in_head_bare, in_body, by_reading  i -> o.
type as_argument  (i -> i) -> i -> o.
