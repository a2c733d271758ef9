sig typecheck.

kind tm, ty  type.

type lam     (tm -> tm) -> tm.
type app     tm -> tm -> tm.
type num     int -> tm.
type plus    tm -> tm -> tm.
type pair    tm -> tm -> tm.
type fst, snd  tm -> tm.

type nat     ty.
type -->, ** ty -> ty -> ty.
infixr --> 150.
infixr ** 160.

% of M T: the term M has the type T.
type of      tm -> ty -> o.
