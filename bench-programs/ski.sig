sig ski.

kind comb     type.
type s, k, i  comb.
type ap       comb -> comb -> comb.

kind tm   type.
type lam  (tm -> tm) -> tm.
type app  tm -> tm -> tm.

% normalise C T: T is the head normal form of the composition C.
type normalise  comb -> tm -> o.
type main       o.
