% Principal type schemes for a small ML, by Milner's algorithm W, in the style of Lλ.
% A quantifier is an abstraction, and a type variable is a constant that `pi` makes,
% so unification of types is programmed here. A type variable cannot leave its `pi`.
% Each step of inference therefore returns its result abstracted over the variables
% that it made, and the next step opens that result with new constants.
module typeinf.

% What has been learnt about a type variable.
kind binding  type.
type binding  ty -> ty -> binding.
typeabbrev known  list binding.

% The result for `lam x\ x` is `some a\ typed (a --> a) []`.
kind result  type.
type some    (ty -> result) -> result.
type typed   ty -> known -> result.

% and_then R Step Next: Step goes on from the type and the bindings inside R.
type and_then  result -> (ty -> known -> result -> o) -> result -> o.
and_then (some R) Step (some Next) :- pi a\ and_then (R a) Step (Next a).
and_then (typed T Known) Step Next :- Step T Known Next.

type member  A -> list A -> o.
member X [X | _] :- !.
member X [_ | Rest] :- member X Rest.

% ---- Unification of types ----

% parts T Ts U Us: T and U have the same constructor, with these arguments.
type parts  ty -> list ty -> ty -> list ty -> o.
parts integer [] integer [].
parts boolean [] boolean [].
parts (list_of A) [A] (list_of B) [B].
parts (A ** B) [A, B] (C ** D) [C, D].
parts (A --> B) [A, B] (C --> D) [C, D].

type variable  ty -> o.
variable T :- not (parts T _ _ _).

% expose T Known U: U is T, looked up until its outermost part is final.
type expose  ty -> known -> ty -> o.
expose A Known U :- variable A, member (binding A T) Known, !, expose T Known U.
expose T _ T.

% variables Types Known Seen0 Seen: adds the variables of Types, the last found first.
type variables          list ty -> known -> list ty -> list ty -> o.
type exposed_variables  ty -> known -> list ty -> list ty -> o.
variables [] _ Seen Seen.
variables [T | Types] Known Seen0 Seen :-
  expose T Known U, exposed_variables U Known Seen0 Seen1, variables Types Known Seen1 Seen.
exposed_variables T Known Seen0 Seen :- parts T Types _ _, !, variables Types Known Seen0 Seen.
exposed_variables A _ Seen Seen :- member A Seen, !.
exposed_variables A _ Seen [A | Seen].

type unify, unify_exposed, bind  ty -> ty -> known -> known -> o.
type unify_all                   list ty -> list ty -> known -> known -> o.
unify A B Known0 Known :- expose A Known0 T, expose B Known0 U, unify_exposed T U Known0 Known.
unify_exposed A T Known0 Known :- variable A, !, bind A T Known0 Known.
unify_exposed T A Known0 Known :- variable A, !, bind A T Known0 Known.
unify_exposed T U Known0 Known :- parts T Ts U Us, unify_all Ts Us Known0 Known.

unify_all [] [] Known Known.
unify_all [T | Ts] [U | Us] Known0 Known :- unify T U Known0 Known1, unify_all Ts Us Known1 Known.

bind A A Known Known :- !.
bind A T Known [binding A T | Known] :- variables [T] Known [] Inside, not (member A Inside).

% ---- Schemes ----

type instantiate  scheme -> known -> result -> o.
instantiate (mono T) Known (typed T Known).
instantiate (all S) Known (some R) :- pi a\ instantiate (S a) Known (R a).

% generalise T Fixed Known S: quantifies the variables of T that occur in no type of Fixed.
type generalise  ty -> list ty -> known -> scheme -> o.
type keep_free   list ty -> list ty -> list ty -> list ty -> o.
generalise T Fixed Known S :-
  variables Fixed Known [] Held, variables [T] Known [] Found,
  keep_free Found Held [] Free, quantify Free T Known S.

keep_free [] _ Free Free.
keep_free [A | Found] Held Free0 Free :- member A Held, !, keep_free Found Held Free0 Free.
keep_free [A | Found] Held Free0 Free :- keep_free Found Held [A | Free0] Free.

% A variable is quantified by binding it to the constant that stands for the quantifier.
type quantify  list ty -> ty -> known -> scheme -> o.
quantify [] T Known (mono U) :- resolve T Known U.
quantify [A | Free] T Known (all S) :- pi b\ quantify Free T [binding A b | Known] (S b).

type resolve, resolve_exposed  ty -> known -> ty -> o.
type resolve_all               list ty -> known -> list ty -> o.
resolve T Known U :- expose T Known Exposed, resolve_exposed Exposed Known U.
resolve_exposed T Known U :- parts T Ts U Us, !, resolve_all Ts Known Us.
resolve_exposed A _ A.

resolve_all [] _ [].
resolve_all [T | Ts] Known [U | Us] :- resolve T Known U, resolve_all Ts Known Us.

% ---- Inference ----

% The schemes of the primitives. Those of variables are assumed.
type has  tm -> scheme -> o.
has (number _) (mono integer).
has if      (all a\ mono (boolean --> a --> a --> a)).
has plus    (mono (integer --> integer --> integer)).
has is_zero (mono (integer --> boolean)).
has empty   (all a\ mono (list_of a)).
has cons    (all a\ mono (a --> list_of a --> list_of a)).
has null    (all a\ mono (list_of a --> boolean)).
has head    (all a\ mono (list_of a --> a)).
has tail    (all a\ mono (list_of a --> list_of a)).
has pair    (all a\ all b\ mono (a --> b --> a ** b)).
has first   (all a\ all b\ mono (a ** b --> a)).
has second  (all a\ all b\ mono (a ** b --> b)).

% infer M Fixed Known R: Fixed holds the types of the enclosing lam and fix variables.
type infer  tm -> list ty -> known -> result -> o.
infer (lam M) Fixed Known (some R) :- !,
  pi a\ sigma Body\
    (pi x\ has x (mono a) => infer (M x) [a | Fixed] Known Body),
    and_then Body (function_from a) (R a).
infer (fix M) Fixed Known R :- !, infer (lam M) Fixed Known F, and_then F fixed_point R.
infer (M @ N) Fixed Known R :- !, infer M Fixed Known F, and_then F (applied_to N Fixed) R.
infer (let M N) Fixed Known R :- !, infer M Fixed Known A, and_then A (named_in N Fixed) R.
infer M _ Known R :- has M S, !, instantiate S Known R.

% The steps that go on from the type of a part.
type function_from, argument_of  ty -> ty -> known -> result -> o.
type fixed_point                 ty -> known -> result -> o.
type applied_to                  tm -> list ty -> ty -> known -> result -> o.
type named_in                    (tm -> tm) -> list ty -> ty -> known -> result -> o.
function_from A B Known (typed (A --> B) Known).
fixed_point (A --> B) Known0 (typed A Known) :- unify A B Known0 Known.
applied_to N Fixed F Known R :- infer N Fixed Known A, and_then A (argument_of F) R.
argument_of F A Known0 (some b\ typed b (Known b)) :- pi b\ unify F (A --> b) Known0 (Known b).
named_in N Fixed A Known R :-
  generalise A Fixed Known S, pi x\ has x S => infer (N x) Fixed Known R.

type scheme_of  result -> scheme -> o.
scheme_of (some R) S :- pi a\ scheme_of (R a) S.
scheme_of (typed T Known) S :- generalise T [] Known S.

principal M S :- infer M [] [] R, scheme_of R S.

% ---- A second opinion, in which λProlog's own unification does the work ----

type of        tm -> ty -> o.
type instance  scheme -> ty -> o.
of (lam M) (A --> B) :- !, pi x\ has x (mono A) => of (M x) B.
of (M @ N) B :- !, of M (A --> B), of N A.
of (let M N) B :- !, of M _, of (N M) B.
of M T :- has M S, !, instance S T.
instance (mono T) T.
instance (all S) T :- instance (S _) T.

% Numbers the logic variables of some types, in the order in which they first occur.
type numbered       int -> ty.
type number_all     list ty -> int -> int -> o.
type numbered_from  int -> scheme -> ty -> o.
number_all [] N N.
number_all [numbered N | Ts] N Last :- !, Next is N + 1, number_all Ts Next Last.
number_all [numbered _ | Ts] N Last :- !, number_all Ts N Last.
number_all [T | Ts] N Last :- parts T Inner _ _, number_all Inner N Next, number_all Ts Next Last.
numbered_from _ (mono T) T.
numbered_from N (all S) T :- Next is N + 1, numbered_from Next (S (numbered N)) T.

% Both find the same most general type, or neither finds any.
type agreed  tm -> o.
agreed M :- principal M S, !, of M T, number_all [T] 0 _, !, numbered_from 0 S T.
agreed M :- not (of M _).

% ---- A program, with the scheme that each definition must get ----

kind program  type.
type define   tm -> scheme -> (tm -> program) -> program.
type reject   tm -> program -> program.
type done     program.

% check Program Names: Names have been defined. At the end each is combined with each.
type check  program -> list tm -> o.
check done Names :- not (member_of F Names, member_of G Names, combined F G M, not (agreed M)).
check (reject M Rest) Names :- not (principal M _), check Rest Names.
check (define M Expected Rest) Names :-
  principal M S, !, S = Expected, pi x\ has x S => check (Rest x) [x | Names].

type member_of  tm -> list tm -> o.
member_of X [Y | Ys] :- X = Y ; member_of X Ys.

type combined  tm -> tm -> tm -> o.
combined F G (lam x\ F @ (G @ x)).
combined F G (let (F @ G) h\ pair @ h @ h).
combined F G (lam x\ lam y\ if @ x @ (F @ y) @ (G @ y)).

type prelude  program -> o.
prelude (
  define (lam x\ x) (all a\ mono (a --> a)) id\
  define (lam x\ lam y\ x) (all a\ all b\ mono (a --> b --> a)) constant\
  define (lam f\ lam g\ lam x\ f @ x @ (g @ x))
    (all a\ all b\ all c\ mono ((a --> b --> c) --> (a --> b) --> a --> c)) share\
  define (share @ constant @ constant) (all a\ mono (a --> a)) skk\
  define (share @ (constant @ share) @ constant)
    (all a\ all b\ all c\ mono ((a --> b) --> (c --> a) --> c --> b)) compose\
  define (lam f\ compose @ f @ f) (all a\ mono ((a --> a) --> a --> a)) twice\
  define (twice @ twice @ (plus @ number 1) @ number 0) (mono integer) four\
  define (lam f\ lam x\ lam y\ f @ (pair @ x @ y))
    (all a\ all b\ all c\ mono ((a ** b --> c) --> a --> b --> c)) curry\
  define (lam f\ lam p\ f @ (first @ p) @ (second @ p))
    (all a\ all b\ all c\ mono ((a --> b --> c) --> a ** b --> c)) uncurry\
  define (compose @ curry @ uncurry)
    (all a\ all b\ all c\ mono ((a --> b --> c) --> a --> b --> c)) both\
  define (let (id @ skk) f\ pair @ (f @ four) @ (f @ (is_zero @ four)))
    (mono (integer ** boolean)) mixed\
  define (lam x\ let (lam y\ pair @ x @ y) tag\ pair @ (tag @ four) @ (tag @ x))
    (all a\ mono (a --> (a ** integer) ** (a ** a))) tagged\
  define (let (lam x\ pair @ x @ x) f\ let (compose @ f @ f) g\ lam x\ f @ (g @ x))
    (all a\ mono (a --> ((a ** a) ** (a ** a)) ** ((a ** a) ** (a ** a)))) eight\
  reject (lam x\ x @ x) (
  reject (lam f\ pair @ (f @ four) @ (f @ mixed)) (
  reject (lam f\ let f g\ pair @ (g @ four) @ (g @ mixed)) (
  reject (twice @ eight) (

  define (lam f\ lam z\ fix fold\ lam l\
            if @ (null @ l) @ z @ (f @ (head @ l) @ (fold @ (tail @ l))))
    (all a\ all b\ mono ((a --> b --> b) --> b --> list_of a --> b)) foldr\
  define (lam f\ fix fold\ lam z\ lam l\
            if @ (null @ l) @ z @ (fold @ (f @ z @ (head @ l)) @ (tail @ l)))
    (all a\ all b\ mono ((a --> b --> a) --> a --> list_of b --> a)) foldl\
  define (lam f\ foldr @ (lam x\ cons @ (f @ x)) @ empty)
    (all a\ all b\ mono ((a --> b) --> list_of a --> list_of b)) map\
  define (lam l\ lam m\ foldr @ cons @ m @ l)
    (all a\ mono (list_of a --> list_of a --> list_of a)) append\
  define (foldr @ append @ empty) (all a\ mono (list_of (list_of a) --> list_of a)) concat\
  define (foldl @ (lam l\ lam x\ cons @ x @ l) @ empty)
    (all a\ mono (list_of a --> list_of a)) reverse\
  define (foldl @ plus @ number 0) (mono (list_of integer --> integer)) sum\
  define (lam l\ sum @ (map @ (lam x\ number 1) @ l)) (all a\ mono (list_of a --> integer)) length\
  define (lam p\ foldr @ (lam x\ lam l\ if @ (p @ x) @ (cons @ x @ l) @ l) @ empty)
    (all a\ mono ((a --> boolean) --> list_of a --> list_of a)) filter\
  define (fix zip\ lam l\ lam m\ if @ (null @ l) @ empty @
            (cons @ (pair @ (head @ l) @ (head @ m)) @ (zip @ (tail @ l) @ (tail @ m))))
    (all a\ all b\ mono (list_of a --> list_of b --> list_of (a ** b))) zip\
  define (lam l\ pair @ (map @ first @ l) @ (map @ second @ l))
    (all a\ all b\ mono (list_of (a ** b) --> list_of a ** list_of b)) unzip\
  define (lam l\ lam m\ concat @ (map @ (lam x\ map @ (pair @ x) @ m) @ l))
    (all a\ all b\ mono (list_of a --> list_of b --> list_of (a ** b))) product\
  define (foldr @ (lam x\ lam sets\ append @ sets @ (map @ (cons @ x) @ sets))
                @ (cons @ empty @ empty))
    (all a\ mono (list_of a --> list_of (list_of a))) subsets\
  define (lam before\ fix sort\ lam l\ if @ (null @ l) @ empty @
            (let (head @ l) pivot\
             let (lam p\ sort @ (filter @ p @ (tail @ l))) side\
             append @ (side @ (lam x\ before @ x @ pivot))
                    @ (cons @ pivot @ (side @ (before @ pivot)))))
    (all a\ mono ((a --> a --> boolean) --> list_of a --> list_of a)) sort\
  define (lam l\ unzip @ (zip @ (reverse @ l) @ (map @ length @ (subsets @ (product @ l @ l)))))
    (all a\ mono (list_of a --> list_of a ** list_of integer)) medley\
  reject (lam l\ cons @ l @ l) (
  reject (sum @ (subsets @ empty)) (
  reject (sort @ plus)
  done))))))).

main :- prelude Prelude, check Prelude [].
