sig compiler_samples.

type sample  list string -> list int -> o.
