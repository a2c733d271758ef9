sig bodies.

kind tm  type.
type u  tm.
type s  tm -> tm.
type app  tm -> tm -> tm.
type lam  (tm -> tm) -> tm.

type shape  (tm -> tm) -> string -> o.
type inside  tm -> string -> o.
type second_order  ((tm -> tm) -> tm -> tm) -> string -> o.
type literal  (tm -> int) -> string -> o.
