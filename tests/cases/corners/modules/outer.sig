sig outer.

type inner, outer int -> o.
