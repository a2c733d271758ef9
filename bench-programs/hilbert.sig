sig hilbert.

kind i  type.
typeabbrev numeral  (i -> i) -> i -> i.

kind polynomial  type.
type num          int -> polynomial.
type var          numeral -> polynomial.
type plus, times  polynomial -> polynomial -> polynomial.

kind problem  type.
type equals   polynomial -> polynomial -> problem.
type both     problem -> problem -> problem.
type some     (polynomial -> problem) -> problem.

% solution Problem Values: the natural numbers Values, one for each `some`, solve Problem.
type solution  problem -> list int -> o.
type main      o.
