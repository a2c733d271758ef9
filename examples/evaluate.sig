sig evaluate.

kind tm  type.

type lam, fix            (tm -> tm) -> tm.
type app                 tm -> tm -> tm.
type let                 tm -> (tm -> tm) -> tm.
type num                 int -> tm.
type plus, minus, times  tm -> tm -> tm.
type ifzero              tm -> tm -> tm -> tm.

% eval M V: the closed term M has the value V.
type eval       tm -> tm -> o.

% factorial N F: F is N!, as a program in the language above computes it.
type factorial  int -> int -> o.
