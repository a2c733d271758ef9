% The intermediate language: continuation-passing style in higher-order syntax.
% A variable is bound once, by an abstraction; a loop or a join is a labelled
% block that takes the variables that change.
sig compiler_cps.
accum_sig compiler_syntax.

kind value, label, code, routine  type.
type constant  int -> value.

type compute   operator -> value -> value -> (value -> code) -> code.
type allocate  int -> int -> (value -> code) -> code.                  % class, fields
type fetch     value -> int -> (value -> code) -> code.                % object, field
type update    value -> int -> value -> code -> code.
type invoke    value -> int -> list value -> (value -> code) -> code.  % object, selector
type emit      value -> code -> code.
type test      value -> code -> code -> code.
type letrec    (label -> routine) -> (label -> code) -> code.
type jump      label -> list value -> code.
type leave     value -> code.

type parameter  (value -> routine) -> routine.
type body       code -> routine.

% unit Tables Methods Main: for each class and selector, Tables gives a place in
% Methods, or -1 if the class has no such method.
kind unit  type.
type unit  list (list int) -> list routine -> code -> unit.

type convert   program -> unit -> o.
type optimise  unit -> unit -> o.
type operate   operator -> int -> int -> int -> o.
