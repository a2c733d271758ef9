sig carried.

kind exp type -> type.
kind parcel type.
kind pair type -> type -> type.
type pair A -> B -> pair A B.
type wrap A -> parcel.
type unit A.
type lit A -> exp A.
type call exp (A -> B) -> exp A -> exp B.
type takes_int exp A -> o.
type kind_of A -> string -> o.
type one A -> o.
type same_type A -> A -> o.
type p A -> o.
type grow int -> A -> string -> o.
type two_blanks A -> B -> o.
type local_type, shared_type o.
type q A -> o.
