module styles.

% Small programs in the styles of textbooks on higher-order logic programming.

kind tm    type.
type lam   (tm -> tm) -> tm.
type app   tm -> tm -> tm.
type let   tm -> (tm -> tm) -> tm.
type num   int -> tm.

type upto  int -> list int -> o.
upto 0 [] :- !.
upto N [N | L] :- M is N - 1, upto M L.

% From de Bruijn levels to binders, and back.
kind db    type.
type level int -> db.
type abs'  db -> db.
type app'  db -> db -> db.
type tower int -> int -> db -> o.
tower N N (level 0) :- !.
tower K N (abs' (app' (level K) D)) :- J is K + 1, tower J N D.

type named  int -> tm -> o.
type translate  int -> db -> tm -> o.
translate K (abs' D) (lam F) :- J is K + 1, pi x\ named K x => translate J D (F x).
translate K (app' C D) (app S T) :- translate K C S, translate K D T.
translate _ (level K) X :- named K X.
de_bruijn N :- tower 0 N D, translate 0 D T, !, translate 0 E T, !, D = E.

% Evaluation by substitution, of N nested definitions that each use the last.
type chain  int -> tm -> tm -> o.
chain 0 V V :- !.
chain N V (let (app (lam y\ y) V) F) :- M is N - 1, pi x\ chain M x (F x).

type eval  tm -> tm -> o.
eval (num N) (num N).
eval (lam F) (lam F).
eval (app S T) V :- eval S (lam F), eval T U, eval (F U) V.
eval (let T F) V :- eval T U, eval (F U) V.
lets N :- chain N (num 7) T, eval T (num 7).

% Type inference for the same terms.
kind ty     type.
type number ty.
type arrow  ty -> ty -> ty.
type of     tm -> ty -> o.
of (num _) number.
of (lam F) (arrow A B) :- pi x\ of x A => of (F x) B.
of (app S T) B :- of S (arrow A B), of T A.
of (let T F) B :- of T A, pi x\ of x A => of (F x) B.
infer_lets N :- pi v\ sigma T\ sigma A\ chain N v T, (of v A => of T number), A = number.

% Moving N quantifiers to the front.
kind form    type.
type atom    tm -> form.
type and, implies  form -> form -> form.
type all     (tm -> form) -> form.
type spread  int -> form -> o.
spread 0 (atom (num 0)) :- !.
spread N (all x\ and (atom x) F) :- M is N - 1, spread M F.

type hoist  form -> form -> form -> o.
hoist (all F) Matrix (all G) :- pi x\ hoist (F x) Matrix (G x).
hoist (and A F) Matrix G :- hoist F (and A Matrix) G.
hoist (atom T) Matrix (and (atom T) Matrix).
prenex N :- spread N F, hoist F (atom (num 1)) (all _).

% Backchaining through N hypotheses, each of which leads to the next.
type hyp, prove  form -> o.
prove (implies A B) :- hyp A => prove B.
prove (atom T) :- hyp (atom T), !.
prove (atom T) :- hyp (implies A (atom T)), !, prove A.

type ladder  int -> form -> form -> o.
ladder 0 Goal (implies (atom (num 0)) Goal) :- !.
ladder N Goal (implies (implies (atom (num M)) (atom (num N))) F) :- M is N - 1, ladder M Goal F.
sequent N :- ladder N (atom (num N)) F, prove F.

% A list with a hole, kept as a function and extended at the hole.
type extend  list int -> (list int -> list int) -> (list int -> list int) -> o.
extend [] Context Context.
extend [X | L] Context Result :- extend L (hole\ Context [X | hole]) Result.
zipper N :- upto N L, extend L (hole\ hole) Context, Context [] = L.

% A grammar on difference lists, for a sum that is N brackets deep.
kind token  type.
type open', close', plus  token.
type digit  int -> token.
type tokens  int -> list token -> list token -> o.
tokens 0 [digit 0 | L] L :- !.
tokens N [open', digit N, plus | K] L :- M is N - 1, tokens M K [close' | L].

type sum, term  tm -> list token -> list token -> o.
sum E K M :- term T K L, (L = [plus | J], sum U J M, E = app T U ; E = T, M = L).
term (num N) [digit N | L] L.
term E [open' | K] L :- sum E K [close' | L].
parse N :- tokens N K [], sum (app (num N) _) K [].

% A machine whose continuation is a goal.
type run  tm -> (tm -> o) -> o.
run (num N) K :- K (num N).
run (lam F) K :- K (lam F).
run (app S T) K :- run S (f\ run T (v\ sigma F\ f = lam F, run (F v) K)).

type calls  int -> tm -> o.
calls 0 (num 0) :- !.
calls N (app (lam x\ x) T) :- M is N - 1, calls M T.
abstract_machine N :- calls N T, run T (v\ v = num 0).

% N relations, composed into one and then called.
type compose  list int -> (int -> int -> o) -> (int -> int -> o) -> o.
compose [] R R.
compose [_ | L] R S :- compose L (x\ z\ sigma Y\ R x Y, z is Y + 1) S.
fold_closures N :- upto N L, compose L (x\ y\ x = y) R, R 0 N.

% A search tree with unbound leaves, which a look-up fills in. Its depth adds a logarithm.
kind table  type.
type node   int -> tm -> table -> table -> table.
type find   int -> table -> tm -> o.
find Key (node Key Value _ _) Value :- !.
find Key (node K _ Left _) Value :- Key < K, !, find Key Left Value.
find Key (node _ _ _ Right) Value :- find Key Right Value.

type enter  list int -> table -> o.
enter [] _.
enter [N | L] Table :- Key is (N * N * 7919) mod 1000003, find Key Table (app _ _), enter L Table.
open_table N :- upto N L, enter L Table, find 7919 Table (app _ _).

% A process that passes each of N new channels along the one before.
kind process  type.
type done  process.
type new   (tm -> process) -> process.
type send  tm -> tm -> process -> process.
type take  tm -> (tm -> process) -> process.
type sender, receiver  int -> tm -> process -> o.
sender 0 _ done :- !.
sender N C (new d\ send C d (P d)) :- M is N - 1, pi d\ sender M d (P d).
receiver 0 _ done :- !.
receiver N C (take C P) :- M is N - 1, pi d\ receiver M d (P d).

type talk  process -> process -> o.
talk done done.
talk (new P) Q :- pi c\ talk (P c) Q.
talk (send C D P) (take C Q) :- talk P (Q D).
channels N :- sender N (num 0) P, receiver N (num 0) Q, talk P Q.

% Differentiating a sum of N terms by matching under its binder.
type derivative  (tm -> tm) -> int -> o.
derivative (x\ x) 1.
derivative (x\ num _) 0.
derivative (x\ app (F x) (G x)) D :- derivative F A, derivative G B, D is A + B.

type multiple  int -> tm -> tm -> o.
multiple 0 _ (num 0) :- !.
multiple N X (app X T) :- M is N - 1, multiple M X T.
differentiate N :- (pi x\ multiple N x (F x)), derivative F N.

% Fibonacci numbers, with each result assumed for the goals that follow.
type known  int -> int -> o.
type fibonacci  int -> int -> o.
fibonacci K N :- K > N, !, known N _.
fibonacci K N :-
  I is K - 2, J is K - 1, known I A, known J B, C is (A + B) mod 1000, L is K + 1,
  (known K C => fibonacci L N).
cached N :- known 0 0 => known 1 1 => fibonacci 2 N.
