sig sized.

type size int -> o.
