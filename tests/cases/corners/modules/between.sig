sig between.

type inner int -> o.
