% The costs that growth.mod tries, on other shapes of term and other keys.
module variants.

kind tm      type.
type unit    tm.
type app     tm -> tm -> tm.
type lam     (tm -> tm) -> tm.
type let     (tm -> tm) -> tm -> tm.
type split   (tm -> tm -> tm) -> tm.
type level   int -> tm.
type binder  tm -> tm.

% ---- Terms with N binders ----

% Each variable is used right under its binder.
type each  int -> tm -> o.
each 0 unit :- !.
each N (lam x\ app x T) :- M is N - 1, each M T.

% Each variable is used under the next binder.
type previous  int -> tm -> o.
type ladder    int -> (tm -> tm) -> o.
previous N (lam F) :- M is N - 1, ladder M F.
ladder 0 (x\ x) :- !.
ladder N (x\ lam y\ app x (F y)) :- M is N - 1, ladder M F.

% The outermost variable is used once, at the bottom.
type bottom  int -> tm -> o.
type shaft   int -> (tm -> tm) -> o.
bottom N (lam F) :- M is N - 1, shaft M F.
shaft 0 (x\ x) :- !.
shaft N (x\ lam y\ F x) :- M is N - 1, shaft M F.

% Every variable is used at the bottom.
type all     int -> tm -> o.
type gather  int -> tm -> tm -> o.
all N T :- gather N unit T.
gather 0 Body Body :- !.
gather N Body (lam F) :- M is N - 1, pi x\ gather M (app x Body) (F x).

% The binder is a first argument, and the nest goes down the left.
type left  int -> tm -> o.
left 0 unit :- !.
left N (let (x\ app T x) unit) :- M is N - 1, left M T.

% Two binders at each level.
type double  int -> tm -> o.
double N unit :- N =< 0, !.
double N (split x\ y\ app y (app x T)) :- M is N - 2, double M T.

% ---- Going under them ----

% Counts the binders of a term, if all its variables are in scope.
type scoped  tm -> int -> int -> o.
scoped unit N N.
scoped (app A B) N0 N :- scoped A N0 N1, scoped B N1 N.
scoped (lam F) N0 N :- N1 is N0 + 1, pi x\ (pi n\ scoped x n n) => scoped (F x) N1 N.
scoped (let F A) N0 N :- scoped (lam F) N0 N1, scoped A N1 N.
scoped (split F) N0 N :-
  N1 is N0 + 2, pi x\ pi y\ (pi n\ scoped x n n & scoped y n n) => scoped (F x y) N1 N.

type descend  (int -> tm -> o) -> int -> o.
descend Shape N :- Shape N T, scoped T 0 Binders, !, Binders >= N.

descend_each N :- descend each N.
descend_previous N :- descend previous N.
descend_bottom N :- descend bottom N.
descend_all N :- descend all N.
descend_left N :- descend left N.
descend_double N :- descend double N.

% ---- Building under them ----

type copy  tm -> tm -> o.
copy unit unit.
copy (app A B) (app C D) :- copy A C, copy B D.
copy (lam F) (lam G) :- pi x\ copy x x => copy (F x) (G x).
copy (let F A) (let G B) :- (pi x\ copy x x => copy (F x) (G x)), copy A B.
copy (split F) (split G) :- pi x\ pi y\ copy x x => copy y y => copy (F x y) (G x y).

type rebuild  (int -> tm -> o) -> int -> o.
rebuild Shape N :- Shape N T, copy T U, !, T = U.

rebuild_each N :- rebuild each N.
rebuild_previous N :- rebuild previous N.
rebuild_bottom N :- rebuild bottom N.
rebuild_all N :- rebuild all N.
rebuild_left N :- rebuild left N.
rebuild_double N :- rebuild double N.

% A translation, with one pi for the source's variable and one for the target's.
type translate  tm -> tm -> o.
translate (app A B) (app C D) :- translate A C, translate B D.
translate (lam F) (lam G) :- pi x\ pi y\ translate x y => translate (F x) (G y).
rename N :- previous N T, translate T U, !, T = U.

% The two binders change places, so the result's variable takes its constants out of order.
type exchange  tm -> tm -> o.
exchange unit unit.
exchange (app A B) (app C D) :- exchange A C, exchange B D.
exchange (split F) (split G) :- pi x\ pi y\ exchange x x => exchange y y => exchange (F x y) (G y x).
rebuild_exchanged N :- double N T, exchange T U, exchange U V, !, T = V.

% The heads spell their abstractions out.
type expanded  tm -> tm -> o.
expanded (app A B) (app C D) :- expanded A C, expanded B D.
expanded (lam x\ F x) (lam x\ G x) :- pi x\ expanded x x => expanded (F x) (G x).
rebuild_expanded N :- previous N T, expanded T U, !, T = U.

% The result is put together on the way back.
type returned  tm -> tm -> o.
returned (app A B) Result :- returned A C, returned B D, Result = app C D.
returned (lam F) Result :- (pi x\ returned x x => returned (F x) (G x)), Result = lam G.
rebuild_returned N :- previous N T, returned T U, !, T = U.

% The clause for variables comes first, and takes each subterm before it fails.
type variable  tm -> o.
type retried   tm -> tm -> o.
retried X X :- variable X.
retried (app A B) (app C D) :- retried A C, retried B D.
retried (lam F) (lam G) :- pi x\ variable x => retried (F x) (G x).
rebuild_retried N :- previous N T, retried T U, !, T = U.

% Substitution by matching under the binder.
type spine       int -> (tm -> tm) -> o.
type substitute  (tm -> tm) -> tm -> tm -> o.
spine 0 (x\ x) :- !.
spine N (x\ app (F x) x) :- M is N - 1, spine M F.
substitute (x\ x) T T.
substitute (x\ app (A x) (B x)) T (app C D) :- substitute A T C, substitute B T D.
rebuild_matched N :- spine N F, substitute F unit T, !, T = F unit.

% Between binders and de Bruijn levels, in either direction.
type numbered  int -> tm -> tm -> o.
type stands    int -> tm -> o.
numbered Depth (lam F) (binder B) :-
  Inner is Depth + 1, pi x\ stands Depth x => numbered Inner (F x) B.
numbered Depth (app A B) (app C D) :- numbered Depth A C, numbered Depth B D.
numbered _ X (level K) :- stands K X.

type levels  int -> int -> tm -> o.
levels N N (level K) :- !, K is N - 1.
levels Depth N (binder (app (level K) B)) :- K is Depth - 1, Inner is Depth + 1, levels Inner N B.

number N :- previous N T, numbered 0 T U, !, levels 1 N B, U = binder B.
unnumber N :- levels 1 N B, numbered 0 T (binder B), !, previous N U, T = U.

% ---- Assumptions ----

type down_from  int -> (int -> o) -> o.
down_from 0 _ :- !.
down_from N Goal :- Goal N, !, M is N - 1, down_from M Goal.

type named  string -> int -> o.
type store_strings  int -> o -> o.
store_strings 0 Goal :- !, Goal.
store_strings K Goal :- J is K - 1, Name is "key" ^ int_to_string K, (named Name K => store_strings J Goal).
type find_string  int -> o.
find_string K :- Name is "key" ^ int_to_string K, named Name Value, Value = K.
nest_string N :- store_strings N (down_from N find_string).

type marked  tm -> int -> o.
type store_compounds  int -> o -> o.
store_compounds 0 Goal :- !, Goal.
store_compounds K Goal :- J is K - 1, (marked (app unit (level K)) K => store_compounds J Goal).
type find_compound  int -> o.
find_compound K :- marked (app unit (level K)) Value, Value = K.
nest_compound N :- store_compounds N (down_from N find_compound).

% The key is built before the number in it is known.
type key_after  int -> tm -> o.
type store_late  int -> o -> o.
key_after J (app unit (level K)) :- K is J + 1.
store_late 0 Goal :- !, Goal.
store_late K Goal :- J is K - 1, key_after J Key, (marked Key K => store_late J Goal).
nest_late N :- store_late N (down_from N find_compound).

% The first argument is the same in all, and the third is unknown in the call.
type entry  string -> int -> int -> o.
type store_seconds  int -> o -> o.
store_seconds 0 Goal :- !, Goal.
store_seconds K Goal :- J is K - 1, (entry "table" K J => store_seconds J Goal).
type find_second  int -> o.
find_second K :- entry "table" K J, J is K - 1.
nest_second N :- store_seconds N (down_from N find_second).

% The key is a fresh constant inside a term.
type store_constants  int -> list tm -> o.
type find_constants   list tm -> int -> o.
store_constants 0 Keys :- !, find_constants Keys 1.
store_constants K Keys :- J is K - 1, pi x\ marked (binder x) K => store_constants J [x | Keys].
find_constants [] _.
find_constants [X | Keys] K :- marked (binder X) Value, !, Value = K, Next is K + 1, find_constants Keys Next.
nest_constant N :- store_constants N [].

% Each assumed rule calls the one assumed after it.
type reaches  int -> o.
type store_rules  int -> int -> o.
store_rules 0 N :- !, (reaches 0 => reaches N).
store_rules K N :- J is K - 1, ((reaches K :- reaches J) => store_rules J N).
nest_rule N :- store_rules N N, !.

% ---- Large terms ----

type depth  tm -> int -> int -> o.
depth unit N N.
depth (app T _) N0 N :- N1 is N0 + 1, depth T N1 N.

type grow  int -> tm -> o.
grow 0 T :- !, T = unit.
grow N T :- M is N - 1, grow M Inner, T = app Inner (level N).
unwind_tree N :- grow N T, depth T 0 N.

% The binding is made by a clause head, on the way down.
type wrap  tm -> tm -> o.
type pile  int -> tm -> tm -> o.
wrap T (app T unit).
pile 0 T T :- !.
pile N T Result :- wrap T Larger, M is N - 1, pile M Larger Result.
unwind_argument N :- pile N unit T, depth T 0 N.

% The term holds a pi constant, and leaves a newer pi at each level.
type hand_out  int -> tm -> tm -> o.
hand_out 0 _ unit :- !.
hand_out N X Result :- M is N - 1, pi y\ sigma Inner\ hand_out M X Inner, Result = app Inner X.
unwind_scoped N :- pi x\ sigma T\ hand_out N x T, depth T 0 N.

type rightward  int -> tm -> tm -> o.
rightward 0 T T :- !.
rightward N T Result :- M is N - 1, rightward M (app unit T) Result.
deep_right N :- rightward N (level N) T, rightward N End U, T = U, End = level N.

deep_binders N :- previous N T, previous N U, T = U.

% ---- Constant memory ----

type visit  int -> o.
visit N :- pi x\ marked x N => marked x Value, Value = N.
churn_scoped 0 :- !.
churn_scoped N :- visit N, !, M is N - 1, churn_scoped M.

churn_strings 0 :- !.
churn_strings N :- Text is "round " ^ int_to_string N, size Text > 6, M is N - 1, churn_strings M.

% The guards exclude each other, and there is no cut.
churn_guarded N :- N > 0, M is N - 1, churn_guarded M.
churn_guarded N :- N =< 0.
