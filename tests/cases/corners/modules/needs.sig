sig needs.

useonly wanted int -> o.
type got int -> o.
