% A compiler for a small imperative language with objects:
%
%   program    = { class } "main" block
%   class      = "class" name [ "extends" name ] "{" { "var" name ";" | method } "}"
%   method     = "method" name "(" names ")" block
%   statement  = "var" name "=" exp ";" | name "=" exp ";" | exp ";"
%              | "print" exp ";" | "return" exp ";"
%              | "if" exp block [ "else" block ] | "while" exp block
%   exp        = number | name | "new" name | exp "." name "(" exps ")"
%              | exp operator exp | "(" exp ")"
%
% Values are ints and objects. Zero is false, and is what a new field holds.
% Text goes through compiler_parse, compiler_cps and compiler_machine in turn.
module compiler.
accumulate compiler_parse, compiler_cps, compiler_machine, compiler_samples.

type compile_tree  program -> list int -> o.
compile_tree Program Code :- convert Program Unit, optimise Unit Better, generate Better Code.

compile Lines Code :- parse Lines Program, compile_tree Program Code.

type miscompiled  o.
miscompiled :-
  sample Lines Expected, not (compile Lines Code, execute Code Printed, Printed = Expected).

main :- not miscompiled.

% ---- A program of any size ----

% rounds I N X Sum Lines Total: declares xI to xN, each from the one before, which is X.
% The last line prints their total, so every variable stays live to the end.
type rounds  int -> int -> int -> string -> list string -> int -> o.
rounds I N X Sum [Line] X :- I > N, !, Line is "print " ^ Sum ^ "; }".
rounds I N X Sum [Line | Lines] Total :-
  Name is "x" ^ int_to_string I,
  Line is "var " ^ Name ^ " = (x" ^ int_to_string (I - 1) ^ " * 3 + 1) % 1009;",
  Next is I + 1, Y is (X * 3 + 1) mod 1009, Longer is Sum ^ " + " ^ Name,
  rounds Next N Y Longer Lines Rest, Total is X + Rest.

type block_nodes  list stmt -> int -> o.
type exp_nodes    exp -> int -> o.
block_nodes [] 0.
block_nodes [S | Rest] N :-
  (S = declare _ E ; S = show E), !,
  exp_nodes E A, block_nodes Rest B, N is A + B + 1.
exp_nodes (binary _ E F) N :- !, exp_nodes E A, exp_nodes F B, N is A + B + 1.
exp_nodes (send E _ []) N :- !, exp_nodes E A, N is A + 1.
exp_nodes _ 1.

% The first value comes from a method, so that the optimiser cannot know it.
scaled Rounds Nodes :-
  rounds 1 Rounds 7 "x0" Lines Expected,
  parse ["class Seed { method get() { return 7; } }", "main { var x0 = new Seed.get();" | Lines]
        (program Classes Statements),
  block_nodes Statements Nodes,
  compile_tree (program Classes Statements) Code, execute Code Printed, Printed = [Expected].
