sig provides.

type got int -> o.
