% Principal type schemes for a small ML, by Milner's algorithm W.
% A quantifier is an abstraction, so instantiation is β-reduction. Type
% variables are numbered terms, and their unification is programmed here.
module typeinf.

type unknown  int -> ty.

% The state of inference: the next free number, and what is known of the unknowns.
kind binding, state  type.
type binding  int -> ty -> binding.
type state    int -> list binding -> state.

type fresh  ty -> state -> state -> o.
fresh (unknown N) (state N Known) (state M Known) :- M is N + 1.

type member  A -> list A -> o.
member X [X | _] :- !.
member X [_ | Rest] :- member X Rest.

% ---- Unification of types ----

% expose T State U: U is T, looked up until its outermost part is final.
type expose  ty -> state -> ty -> o.
expose (unknown N) (state Next Known) U :- member (binding N T) Known, !,
  expose T (state Next Known) U.
expose T _ T.

% parts T Ts U Us: T and U have the same constructor, with these arguments.
type parts  ty -> list ty -> ty -> list ty -> o.
parts integer [] integer [].
parts boolean [] boolean [].
parts (list_of A) [A] (list_of B) [B].
parts (A ** B) [A, B] (C ** D) [C, D].
parts (A --> B) [A, B] (C --> D) [C, D].

% unknowns Types State Seen0 Seen: adds the unknowns of Types, the last found first.
type unknowns          list ty -> state -> list int -> list int -> o.
type exposed_unknowns  ty -> state -> list int -> list int -> o.
unknowns [] _ Seen Seen.
unknowns [T | Types] State Seen0 Seen :-
  expose T State U, exposed_unknowns U State Seen0 Seen1, unknowns Types State Seen1 Seen.
exposed_unknowns (unknown N) _ Seen Seen :- member N Seen, !.
exposed_unknowns (unknown N) _ Seen [N | Seen] :- !.
exposed_unknowns T State Seen0 Seen :- parts T Types _ _, unknowns Types State Seen0 Seen.

type unify, unify_exposed  ty -> ty -> state -> state -> o.
type unify_all             list ty -> list ty -> state -> state -> o.
type bind                  int -> ty -> state -> state -> o.
unify A B State0 State :- expose A State0 T, expose B State0 U, unify_exposed T U State0 State.
unify_exposed (unknown N) (unknown N) State State :- !.
unify_exposed (unknown N) T State0 State :- !, bind N T State0 State.
unify_exposed T (unknown N) State0 State :- !, bind N T State0 State.
unify_exposed T U State0 State :- parts T Ts U Us, unify_all Ts Us State0 State.

unify_all [] [] State State.
unify_all [T | Ts] [U | Us] State0 State :- unify T U State0 State1, unify_all Ts Us State1 State.

bind N T (state Next Known) (state Next [binding N T | Known]) :-
  unknowns [T] (state Next Known) [] Inside, not (member N Inside).

% ---- Schemes ----

type instantiate  scheme -> ty -> state -> state -> o.
instantiate (mono T) T State State.
instantiate (all S) T State0 State :- fresh A State0 State1, instantiate (S A) T State1 State.

% generalise T Fixed State S: quantifies the unknowns of T that occur in no type of Fixed.
type generalise  ty -> list ty -> state -> scheme -> o.
type keep_free   list int -> list int -> list int -> list int -> o.
generalise T Fixed State S :-
  unknowns Fixed State [] Held, unknowns [T] State [] Found,
  keep_free Found Held [] Free, quantify Free T State S.

keep_free [] _ Free Free.
keep_free [N | Found] Held Free0 Free :- member N Held, !, keep_free Found Held Free0 Free.
keep_free [N | Found] Held Free0 Free :- keep_free Found Held [N | Free0] Free.

type quantify    list int -> ty -> state -> scheme -> o.
type quantified  int -> ty -> o.
quantify [] T State (mono U) :- resolve T State U.
quantify [N | Free] T State (all S) :- pi a\ quantified N a => quantify Free T State (S a).

type resolve, resolve_exposed  ty -> state -> ty -> o.
type resolve_all               list ty -> state -> list ty -> o.
resolve T State U :- expose T State Exposed, resolve_exposed Exposed State U.
resolve_exposed (unknown N) _ A :- quantified N A, !.
resolve_exposed (unknown N) _ (unknown N) :- !.
resolve_exposed T State U :- parts T Ts U Us, resolve_all Ts State Us.

resolve_all [] _ [].
resolve_all [T | Ts] State [U | Us] :- resolve T State U, resolve_all Ts State Us.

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

% infer M Fixed T: Fixed holds the types of the enclosing lam and fix variables.
type infer  tm -> list ty -> ty -> state -> state -> o.
infer (lam M) Fixed (A --> B) State0 State :- !,
  fresh A State0 State1,
  pi x\ has x (mono A) => infer (M x) [A | Fixed] B State1 State.
infer (fix M) Fixed A State0 State :- !,
  infer (lam M) Fixed (A --> B) State0 State1, unify A B State1 State.
infer (M @ N) Fixed B State0 State :- !,
  infer M Fixed F State0 State1, infer N Fixed A State1 State2,
  fresh B State2 State3, unify F (A --> B) State3 State.
infer (let M N) Fixed B State0 State :- !,
  infer M Fixed A State0 State1, generalise A Fixed State1 S,
  pi x\ has x S => infer (N x) Fixed B State1 State.
infer M _ T State0 State :- has M S, !, instantiate S T State0 State.

principal M S :- infer M [] T (state 0 []) State, generalise T [] State S.

% ---- A program, with the scheme that each definition must get ----

kind program  type.
type define   tm -> scheme -> (tm -> program) -> program.
type reject   tm -> program -> program.
type done     program.

type check  program -> o.
check done.
check (reject M Rest) :- not (principal M _), check Rest.
check (define M Expected Rest) :-
  principal M S, !, S = Expected, pi x\ has x S => check (Rest x).

type functions, list_library  program -> o.
functions (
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
  reject (twice @ eight)
  done)))).

list_library (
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
  done))).

main :- functions Functions, check Functions, list_library Lists, check Lists.
