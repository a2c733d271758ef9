sig served.

type doubled int -> o.
