module other.
type p int -> o.
p 1.
