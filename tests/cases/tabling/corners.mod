module corners.
accumulate lists.

kind i        type.
type a, b, c  i.
type f        i -> i.
type g        i -> i -> i.
type lam      (i -> i) -> i.
type wrap     A -> i.

% Cuts, `not` and `all_answers` over a table that cannot be completed first.
type by_cut, by_not, by_bag, stratified, inner  i -> o.
tabled by_cut, by_not, by_bag, stratified, inner.
by_cut a.
by_cut (f X) :- by_cut X, !.
by_not a :- not (inner b).
inner b :- by_not a, fail.
by_bag a :- all_answers by_bag [].
stratified a.
stratified X :- stratified _, member X [b, c], not (cycle X).

type cycle  i -> o.
tabled cycle.
cycle X :- cycle X.
cycle b.

% Side effects.
type loud, hears, quiet, echo  i -> o.
tabled loud, hears, quiet, echo.
loud a :- quiet a, print "loud ".
hears X :- loud X.
quiet a.
echo X :- echo X.
echo a :- print "echo ", fail.

type name_of  i -> string -> o.
tabled name_of.
name_of X S :- term_to_string X S.

% Assumptions.
type fact, other, some, through_goal  i -> o.
type facts  list i -> o.
type ignores, fresh_each_time  o.
tabled some, facts, ignores, fresh_each_time, through_goal.
some X :- fact X.
facts L :- all_answers fact L.
ignores :- pi x\ other x => ignores.
fresh_each_time :- pi p\ (p :- fail) => (p ; fresh_each_time).
through_goal X :- G = fact X, G.

type same_rule  o.
tabled same_rule.
same_rule :- (pi x\ fact (f x) :- other x) => (fact a ; same_rule).

% Variables and constants.
type fresh, twice, under  i -> o.
type same  A -> A -> o.
tabled fresh, twice, under, same.
fresh (f _).
twice (g X X).
twice (g _ _).
twice (g Y Y).
under _ :- pi y\ under y.
same X X.

type eta  i -> o.
tabled eta.
eta (lam x\ g a x).
eta (lam (g a)).

% Delayed pairs.
type waits  (i -> i) -> o.
type loops  (i -> i) -> o.
tabled waits, loops.
waits F :- F a = b.
loops F :- F a = b, loops F.
loops _.

% Types and literals.
type kind_of  A -> string -> o.
tabled kind_of.
kind_of (_ : int) "int".
kind_of (_ : string) "string".

type empty  i -> o.
tabled empty.
empty (wrap []).

type literals  string -> real -> int -> o.
tabled literals.
literals S 1.5 N :- S is "a long string, " ^ "joined", N is 4611686018427387904 + 1.
literals "a long string, joined" 1.5 4611686018427387905.

% A left-recursive grammar with two rules, which takes a round for each pair of tokens.
type sum  list int -> list int -> o.
tabled sum.
sum L R :- sum L M, M = [1 | R].
sum L R :- sum L M, M = [2 | R].
sum [0 | R] R.

type shared  int -> i -> i -> o.
shared 0 T T :- !.
shared N T U :- M is N - 1, shared M (g T T) U.
