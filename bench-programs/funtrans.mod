% Transformations of functional programs, after Huet and Lang. Run it with --unify huet.
% Each is a template with function variables, which second-order matching fills in.
module funtrans.

% ---- Recursion to tail recursion ----

type monoid  (tm -> tm -> tm) -> tm -> o.
monoid (a\ b\ plus a b) (num 0).
monoid (a\ b\ times a b) (num 1).
monoid (a\ b\ append a b) empty.

% A monoid with its operands swapped is one too.
type associative  (tm -> tm -> tm) -> tm -> o.
associative Op Unit :- monoid Op Unit.
associative Op Unit :- monoid Swapped Unit, Op = (a\ b\ Swapped b a).

tail_recursive Program Loop :-
  Program = fix (f\ lam x\ ifz (Test x) Unit (Op (Part x) (app f (Next x)))),
  associative Op Unit, !,
  Loop = app (fix f\ lam sofar\ lam x\ ifz (Test x) sofar (app (app f (Op sofar (Part x))) (Next x)))
             Unit.

% ---- Recursion on a list to a fold, and two folds to one ----

as_fold (fix f\ lam l\ ifz l Base (Step (head l) (app f (tail l)))) (fold Step Base) :- !.

% A fold after a map needs no list between them.
fuse (lam l\ app (fold Step Base) (app (fold (x\ rest\ cons (Each x) rest) empty) l)) Fused :- !,
  Fused = fold (x\ rest\ Step (Each x) rest) Base.

% ---- Common subexpressions ----

% A context is proper if it uses its hole. Matching finds the vacuous one too.
type proper  (tm -> tm) -> o.
proper Context :- not (sigma Whole\ Context = (hole\ Whole)).

type occurs  tm -> tm -> o.
occurs Part Whole :- Context Part = Whole, proper Context.

% share Part Whole Shared: of all ways to abstract Part, takes the one that leaves none.
share Part Whole (let Part Body) :- Body Part = Whole, (pi x\ not (occurs Part (Body x))), !.

% ---- Partial evaluation ----

type rule  tm -> tm -> o.
rule (minus (num A) (num B)) (num C) :- C is A - B.
rule (times X (num 1)) X.
rule (plus X (num 0)) X.
rule (head (cons X _)) X.
rule (tail (cons _ Xs)) Xs.
rule (ifz Test Zero _) Zero :- Test = num 0 ; Test = empty.
rule (ifz Test _ Other) Other :- Test = num N, N > 0 ; Test = cons _ _.
rule (app (lam F) X) Body :- Body = F X.
rule (app (fix F) X) Unfolded :- static X, Unfolded = app (F (fix F)) X.

% A recursion is unfolded only on an argument that is known.
type static  tm -> o.
static (num _).
static empty.
static (cons _ _).

% The operands that evaluation enters, each as a context of one step.
type frame  (tm -> tm) -> o.
frame (hole\ ifz hole _Zero _Other).
frame (hole\ app hole _Argument).
frame (hole\ app _Function hole).
frame (hole\ times _Left hole).
frame (hole\ times hole _Right).
frame (hole\ plus _Left hole).
frame (hole\ plus hole _Right).

type step  tm -> tm -> o.
step Redex Result :- rule Redex Result.
step (lam F) (lam G) :- pi x\ step (F x) (G x).
step Whole Result :- frame Context, Context Part = Whole, step Part New, Result = Context New.

specialise Program Residual :- step Program Next, !, specialise Next Residual.
specialise Residual Residual.

% ---- The check: an interpreter ----

eval (num N) (num N).
eval (plus A B) (num N) :- eval A (num I), eval B (num J), N is I + J.
eval (minus A B) (num N) :- eval A (num I), eval B (num J), N is I - J.
eval (times A B) (num N) :- eval A (num I), eval B (num J), N is I * J.
eval (ifz Test Zero Other) V :- eval Test W, choose W Zero Other Branch, eval Branch V.
eval empty empty.
eval (cons A B) (cons V W) :- eval A V, eval B W.
eval (append A B) V :- eval (app (fold cons B) A) V.
eval (head A) V :- eval A (cons V _).
eval (tail A) V :- eval A (cons _ V).
eval (lam F) (lam F).
eval (fix F) V :- eval (F (fix F)) V.
eval (app A B) V :- eval A (lam F), eval B W, eval (F W) V.
eval (let A F) V :- eval A W, eval (F W) V.
eval (fold Step Base) V :-
  eval (fix f\ lam l\ ifz l Base (Step (head l) (app f (tail l)))) V.

type choose  tm -> tm -> tm -> tm -> o.
choose Test Zero _ Branch :- (Test = num 0 ; Test = empty), !, Branch = Zero.
choose _ _ Other Other.

% A transformation must give the expected text, and keep the value on an input.
type check  (tm -> tm -> o) -> tm -> tm -> tm -> o.
check Transform Program Expected Input :-
  Transform Program Result, !, Result = Expected,
  eval (app Program Input) Before, eval (app Result Input) After, !, Before = After.

type share_body  (tm -> tm) -> tm -> tm -> o.
share_body Part (lam F) (lam G) :- pi x\ share (Part x) (F x) (G x).

kind name  type.
type factorial, squares, reverse, power, dot, alternate, digits  name.
type define  name -> tm -> o.
define factorial (fix f\ lam n\ ifz n (num 1) (times n (app f (minus n (num 1))))).
define squares (fix f\ lam l\ ifz l (num 0) (plus (times (head l) (head l)) (app f (tail l)))).
define reverse (fix f\ lam l\ ifz l empty (append (app f (tail l)) (cons (head l) empty))).
define alternate (fix f\ lam l\ ifz l (num 0) (minus (head l) (app f (tail l)))).
define power (fix f\ lam n\ lam x\ ifz n (num 1) (times x (app (app f (minus n (num 1))) x))).
define dot (fix f\ lam l\ lam m\
  ifz l (num 0) (plus (times (head l) (head m)) (app (app f (tail l)) (tail m)))).
define digits (cons (num 3) (cons (num 1) (cons (num 4) empty))).

main :-
  define factorial Factorial, define squares Squares, define reverse Reverse,
  define alternate Alternate, define power Power, define dot Dot, define digits Digits,

  check tail_recursive Factorial
    (app (fix f\ lam a\ lam n\ ifz n a (app (app f (times a n)) (minus n (num 1)))) (num 1))
    (num 6),
  check tail_recursive Squares
    (app (fix f\ lam a\ lam l\ ifz l a (app (app f (plus a (times (head l) (head l)))) (tail l)))
         (num 0))
    Digits,
  check tail_recursive Reverse
    (app (fix f\ lam a\ lam l\ ifz l a (app (app f (append (cons (head l) empty) a)) (tail l)))
         empty)
    Digits,
  not (tail_recursive Alternate _),

  check as_fold Squares (fold (x\ rest\ plus (times x x) rest) (num 0)) Digits,
  check as_fold Reverse (fold (x\ rest\ append rest (cons x empty)) empty) Digits,
  check as_fold Alternate (fold minus (num 0)) Digits,
  not (as_fold Factorial _),
  check fuse
    (lam l\ app (fold (x\ rest\ plus (times x x) rest) (num 0))
                (app (fold (x\ rest\ cons (plus x (num 1)) rest) empty) l))
    (fold (x\ rest\ plus (times (plus x (num 1)) (plus x (num 1))) rest) (num 0))
    Digits,

  check (share_body (x\ plus x (num 1)))
    (lam x\ minus (times (plus x (num 1)) (plus x (num 1))) (times x (plus x (num 1))))
    (lam x\ let (plus x (num 1)) y\ minus (times y y) (times x y))
    (num 9),

  check specialise (app Power (num 5)) (lam x\ times x (times x (times x (times x x)))) (num 3),
  check specialise (app Dot Digits)
    (lam m\ plus (times (num 3) (head m))
           (plus (times (num 1) (head (tail m))) (times (num 4) (head (tail (tail m))))))
    Digits.
