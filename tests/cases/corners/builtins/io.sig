sig io.

kind i type.
type a i.
type f i -> i.
type p o.
type lines string -> list string -> o.
type rest in_stream -> list string -> o.
type repeated int -> string -> o.
