sig forms.

kind i type.
type a, b, c i.
type f i -> i.
type p, q, r, s, t i -> o.
type all A -> o.
type link i -> i -> o.
type say string -> o.
type ordered, go o.
type run o -> o.
type bit int -> o.
type solved int -> o.
type both int -> o.
