sig typeinf.

kind tm          type.
type lam, fix    (tm -> tm) -> tm.
type let         tm -> (tm -> tm) -> tm.
type @           tm -> tm -> tm.
infixl @ 200.
type number      int -> tm.
type if, plus, is_zero, empty, cons, null, head, tail, pair, first, second  tm.

kind ty          type.
type integer, boolean  ty.
type list_of     ty -> ty.
type **, -->     ty -> ty -> ty.
infixr ** 160.
infixr --> 150.

kind scheme  type.
type mono    ty -> scheme.
type all     (ty -> scheme) -> scheme.

% principal M S: S is the principal type scheme of M. Its quantifiers come in
% the order in which their variables first occur.
type principal  tm -> scheme -> o.
type main       o.
