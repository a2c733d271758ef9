sig carried.

kind i  type.
type a  i.
type f  i -> i.
type wrap  A -> i.
