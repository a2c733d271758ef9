sig importing.

accum_sig secret.

type f  i -> i.
type inside  o -> o.
