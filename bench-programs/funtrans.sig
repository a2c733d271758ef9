sig funtrans.

kind tm        type.
type num       int -> tm.
type plus, minus, times  tm -> tm -> tm.
type ifz       tm -> tm -> tm -> tm.        % on 0 or the empty list, the first branch
type empty     tm.
type cons, append  tm -> tm -> tm.
type head, tail    tm -> tm.
type lam, fix  (tm -> tm) -> tm.
type app       tm -> tm -> tm.
type let       tm -> (tm -> tm) -> tm.
type fold      (tm -> tm -> tm) -> tm -> tm.

type tail_recursive, as_fold, specialise, fuse  tm -> tm -> o.
type share  tm -> tm -> tm -> o.
type eval   tm -> tm -> o.
type main   o.
