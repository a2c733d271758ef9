sig terms.

kind i type.
type a, b, c i.
type f i -> i.
type g i -> i -> i.
type h i -> (i -> o) -> o.
type p, q, r o.
type item i -> o.
type digit int -> o.
type any A -> o.
type a/*, a-b, x', ++, ~3, i->o, `tick`, ?@#$&!, typed i.
type +2 int.
type late_sum i -> o.
type <+> i -> i -> i.
