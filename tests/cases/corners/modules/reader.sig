sig reader.

type parsed string -> o.
type shown string -> o.
