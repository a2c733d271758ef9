sig church.

kind expr    type.
type num     int -> expr.
type plus    expr -> expr -> expr.
type times   expr -> expr -> expr.
type power   expr -> int -> expr.

% calculate E N: computed on Church numerals, E comes to N.
type calculate  expr -> int -> o.
type main       o.
