sig compiler.

% compile Lines Code: Code is the machine code of this source text.
type compile  list string -> list int -> o.

% execute Code Printed: the code, when run, prints these numbers.
type execute  list int -> list int -> o.

% sample Lines Printed: a program that main compiles, and what it must print.
type sample  list string -> list int -> o.

% scaled Rounds Nodes: compiles and checks a program that grows with Rounds.
% Its syntax tree has Nodes statements and expressions.
type scaled  int -> int -> o.

type main  o.
