module fixture.

accumulate lists, control.

kind tm          type.
kind pair        type -> type -> type.
typeabbrev (fn A B)  A -> B.

type a, b        tm.
type f           tm -> tm.
type lam         (tm -> tm) -> tm.
type app, **     tm -> tm -> tm.
type neg, twice  tm -> tm.
type pr          A -> B -> pair A B.
type wrap        A -> tm.
type p           A -> o.
type copy        fn tm (tm -> o).
infixr **        150.
prefixr neg      150.
postfixl twice   160.

p 1.
p (_ : string).

copy a a.
copy (app M N) (app P Q) :- copy M P, copy N Q.
copy (lam M) (lam N) :- pi x\ copy x x => copy (M x) (N x).
