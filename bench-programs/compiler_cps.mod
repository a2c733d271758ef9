% Abstract syntax to continuation-passing style, and an optimiser for it.
% The conversion is in the style of Lλ: an abstraction is applied only to new constants.
module compiler_cps.
accumulate compiler_lists.

% ---- Classes ----

kind selector, entry  type.
type selector  string -> int -> selector.                  % name, arity
type entry     string -> selector -> feature -> entry.     % class, selector, method

% Assumed while a program is converted.
type the_classes  list class -> o.
type the_methods  list entry -> o.

type entries  list class -> list entry -> o.
entries [] [].
entries [class _ _ [] | Classes] Entries :- entries Classes Entries.
entries [class C P [field _ | Fs] | Classes] Entries :- entries [class C P Fs | Classes] Entries.
entries [class C P [method M Xs B | Fs] | Classes]
        [entry C (selector M Arity) (method M Xs B) | Entries] :-
  length Xs Arity, entries [class C P Fs | Classes] Entries.

% A selector's number is the place of the first method that has it.
type selector_number  selector -> int -> o.
selector_number Selector N :- the_methods Entries, position (entry _ Selector _) Entries N.

% Inherited fields come first, so a parent's methods work on its children.
type fields      string -> list string -> o.
type own_fields  list feature -> list string -> o.
fields "Object" [] :- !.
fields C Fields :-
  the_classes Classes, member (class C Parent Features) Classes,
  fields Parent Inherited, own_fields Features Own, append Inherited Own Fields.

own_fields [] [].
own_fields [field X | Features] [X | Xs] :- own_fields Features Xs.
own_fields [method _ _ _ | Features] Xs :- own_fields Features Xs.

type dispatch  string -> selector -> int -> o.
dispatch "Object" _ N :- !, N is ~ 1.
dispatch C Selector N :- the_methods Entries, position (entry C Selector _) Entries N, !.
dispatch C Selector N :-
  the_classes Classes, member (class C Parent _) Classes, dispatch Parent Selector N.

type tables  list class -> list entry -> list (list int) -> o.
type table   list entry -> string -> list int -> o.
tables [] _ [].
tables [class C _ _ | Classes] Entries [T | Ts] :- table Entries C T, tables Classes Entries Ts.
table [] _ [].
table [entry _ Selector _ | Entries] C [N | Ns] :- dispatch C Selector N, table Entries C Ns.

% ---- Expressions ----

% An environment gives each variable in scope its present value.
kind binding  type.
type holds    string -> value -> binding.
typeabbrev environment  list binding.

type field_number  string -> int -> o.
type the_fields    list string -> o.
field_number X N :- the_fields Fields, position X Fields N.

% An expression whose value needs no code.
type immediate  exp -> environment -> value -> o.
immediate (number N) _ (constant N).
immediate (name X) Env V :- member (holds X V) Env.

% An instruction that waits for the values of its operands.
kind waiting     type.
type to_compute  operator -> (value -> code) -> waiting.
type to_invoke   int -> (value -> code) -> waiting.
type to_update   int -> code -> waiting.
type to_emit     code -> waiting.
type to_test     code -> code -> waiting.
type to_drop     code -> waiting.
type to_leave    waiting.

type complete  waiting -> list value -> code -> o.
complete (to_compute Op K) [A, B] (compute Op A B K).
complete (to_invoke N K) [O | Vs] (invoke O N Vs K).
complete (to_update N K) [O, V] (update O N V K).
complete (to_emit K) [V] (emit V K).
complete (to_test Then Else) [V] (test V Then Else).
complete (to_drop K) [_] K.
complete to_leave [V] (leave V).

% operands Es Env Instruction Code: Code evaluates Es from the left, and then does Instruction.
type operands       list exp -> environment -> waiting -> code -> o.
type operands_from  list exp -> environment -> list value -> waiting -> code -> o.
operands Es Env Instruction Code :- operands_from Es Env [] Instruction Code.
operands_from [] _ Done Instruction Code :- reverse Done Vs, complete Instruction Vs Code.
operands_from [E | Es] Env Done Instruction Code :- immediate E Env V, !,
  operands_from Es Env [V | Done] Instruction Code.
operands_from [E | Es] Env Done Instruction Code :-
  (pi v\ operands_from Es Env [v | Done] Instruction (K v)), convert_exp E Env K Code.

% convert_exp E Env K Code: Code evaluates E, which is not immediate, and goes on with K.
type convert_exp  exp -> environment -> (value -> code) -> code -> o.
convert_exp (name X) Env K (fetch Self N K) :- field_number X N, member (holds "self" Self) Env.
convert_exp (binary Op A B) Env K Code :- operands [A, B] Env (to_compute Op K) Code.
convert_exp (new Class) _ K (allocate N Size K) :-
  the_classes Classes, position (class Class _ _) Classes N,
  fields Class Fields, length Fields Size.
convert_exp (send O M Es) Env K Code :-
  length Es Arity, selector_number (selector M Arity) N,
  operands [O | Es] Env (to_invoke N K) Code.

% ---- Statements ----

% What follows the last statement of a block: a return, or a jump with the
% values of these variables.
kind sequel  type.
type finish  sequel.
type goto    label -> list string -> sequel.

type convert_block  list stmt -> environment -> sequel -> code -> o.
convert_block [] _ finish (leave (constant 0)).
convert_block [] Env (goto L Xs) (jump L Vs) :- values Xs Env Vs.
convert_block [declare X E | Rest] Env Sequel Code :-
  not (member (holds X _) Env), set_variable X E Rest Env Sequel Code.
convert_block [assign X E | Rest] Env Sequel Code :-
  member (holds X _) Env, !, set_variable X E Rest Env Sequel Code.
convert_block [assign X E | Rest] Env Sequel Code :-
  field_number X N, convert_block Rest Env Sequel K,
  operands [name "self", E] Env (to_update N K) Code.
convert_block [show E | Rest] Env Sequel Code :-
  convert_block Rest Env Sequel K, operands [E] Env (to_emit K) Code.
convert_block [discard E | Rest] Env Sequel Code :-
  convert_block Rest Env Sequel K, operands [E] Env (to_drop K) Code.
convert_block [return E | _] Env _ Code :- operands [E] Env to_leave Code.
convert_block [branch E Yes No | Rest] Env Sequel (letrec (join\ After) Before) :-
  changed [branch E Yes No] Env [] Xs,
  (pi join\ sigma Then\ sigma Else\
     convert_block Yes Env (goto join Xs) Then, convert_block No Env (goto join Xs) Else,
     operands [E] Env (to_test Then Else) (Before join)),
  abstract Xs Env (block Rest Sequel) After.
convert_block [while E Body | Rest] Env Sequel (letrec Loop (again\ jump again Vs)) :-
  changed Body Env [] Xs, values Xs Env Vs,
  pi again\ abstract Xs Env (round E Body (goto again Xs) Rest Sequel) (Loop again).

type set_variable  string -> exp -> list stmt -> environment -> sequel -> code -> o.
set_variable X E Rest Env Sequel Code :- immediate E Env V, !,
  convert_block Rest [holds X V | Env] Sequel Code.
set_variable X E Rest Env Sequel Code :-
  (pi v\ convert_block Rest [holds X v | Env] Sequel (K v)), convert_exp E Env K Code.

type block  list stmt -> sequel -> environment -> code -> o.
block Statements Sequel Env Code :- convert_block Statements Env Sequel Code.

type round  exp -> list stmt -> sequel -> list stmt -> sequel -> environment -> code -> o.
round E Body Again Rest Sequel Env Code :-
  convert_block Body Env Again Repeat, convert_block Rest Env Sequel Exit,
  operands [E] Env (to_test Repeat Exit) Code.

% abstract Xs Env Convert R: R takes new values for Xs, and Convert makes its body.
type abstract  list string -> environment -> (environment -> code -> o) -> routine -> o.
abstract [] Env Convert (body Code) :- Convert Env Code.
abstract [X | Xs] Env Convert (parameter R) :- pi v\ abstract Xs [holds X v | Env] Convert (R v).

type values  list string -> environment -> list value -> o.
values [] _ [].
values [X | Xs] Env [V | Vs] :- member (holds X V) Env, values Xs Env Vs.

% The variables of Env to which a block assigns.
type changed  list stmt -> environment -> list string -> list string -> o.
changed [] _ Xs Xs.
changed [assign X _ | Rest] Env Xs0 Xs :- member (holds X _) Env, not (member X Xs0), !,
  changed Rest Env [X | Xs0] Xs.
changed [branch _ Yes No | Rest] Env Xs0 Xs :- !,
  changed Yes Env Xs0 Xs1, changed No Env Xs1 Xs2, changed Rest Env Xs2 Xs.
changed [while _ Body | Rest] Env Xs0 Xs :- !, changed Body Env Xs0 Xs1, changed Rest Env Xs1 Xs.
changed [_ | Rest] Env Xs0 Xs :- changed Rest Env Xs0 Xs.

type convert_methods  list entry -> list routine -> o.
convert_methods [] [].
convert_methods [entry Class _ (method _ Xs Body) | Entries] [R | Rs] :-
  fields Class Fields,
  (the_fields Fields => abstract ["self" | Xs] [] (block Body finish) R),
  convert_methods Entries Rs.

convert (program Classes Statements) (unit Tables Methods Main) :-
  entries Classes Entries,
  (the_classes Classes & the_methods Entries) =>
    (tables Classes Entries Tables, convert_methods Entries Methods,
     convert_block Statements [] finish Main),
  !.

% ---- Optimiser ----

operate add A B C :- C is A + B.
operate subtract A B C :- C is A - B.
operate multiply A B C :- C is A * B.
operate divide A B C :- not (B = 0), C is A div B.
operate remainder A B C :- not (B = 0), C is A mod B.
operate less A B C :- A < B, !, C = 1.
operate less _ _ 0.
operate equal A A C :- !, C = 1.
operate equal _ _ 0.

type known  operator -> value -> value -> value -> o.
known Op (constant A) (constant B) (constant C) :- operate Op A B C.
known add V (constant 0) V.
known add (constant 0) V V.
known multiply V (constant 1) V.
known multiply (constant 1) V V.

% Propagating a known value is applying the continuation to it.
type simplify          code -> code -> o.
type simplify_rest     (value -> code) -> (value -> code) -> o.
type simplify_routine  routine -> routine -> o.
simplify (compute Op A B K) Code :- known Op A B V, !, simplify (K V) Code.
simplify (compute Op A B K) (compute Op A B L) :- simplify_rest K L.
simplify (allocate Class Size K) (allocate Class Size L) :- simplify_rest K L.
simplify (fetch O N K) Code :- simplify_rest K L, unless_unused L (fetch O N L) Code.
simplify (update O N V K) (update O N V L) :- simplify K L.
simplify (invoke O N Vs K) (invoke O N Vs L) :- simplify_rest K L.
simplify (emit V K) (emit V L) :- simplify K L.
simplify (test (constant 0) _ Else) Code :- !, simplify Else Code.
simplify (test (constant _) Then _) Code :- !, simplify Then Code.
simplify (test V A B) (test V C D) :- simplify A C, simplify B D.
simplify (letrec R K) (letrec S L) :- pi l\ simplify_routine (R l) (S l), simplify (K l) (L l).
simplify (jump L Vs) (jump L Vs).
simplify (leave V) (leave V).

simplify_rest K L :- pi v\ simplify (K v) (L v).

simplify_routine (parameter R) (parameter S) :- pi v\ simplify_routine (R v) (S v).
simplify_routine (body K) (body L) :- simplify K L.

% A continuation that matches `v\ Rest` does not use its value.
type unless_unused  (value -> code) -> code -> code -> o.
unless_unused (v\ Rest) _ Code :- !, Code = Rest.
unless_unused _ Code Code.

type simplify_all  list routine -> list routine -> o.
simplify_all [] [].
simplify_all [R | Rs] [S | Ss] :- simplify_routine R S, simplify_all Rs Ss.

optimise (unit Tables Methods Main) (unit Tables Better BetterMain) :-
  simplify_all Methods Better, simplify Main BetterMain, !.
