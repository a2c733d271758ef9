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
accumulate compiler_parse, compiler_cps, compiler_machine.

type compile_tree  program -> list int -> o.
compile_tree Program Code :- convert Program Unit, optimise Unit Better, generate Better Code.

compile Lines Code :- parse Lines Program, compile_tree Program Code.

sample [
  "class Shape {",
  "  var scale;",
  "  method resize(factor) { scale = factor; return self; }",
  "  method base() { return 0; }",
  "  method area() { return self.base() * scale * scale; }",
  "}",
  "class Rectangle extends Shape {",
  "  var width; var height;",
  "  method init(w, h) { width = w; height = h; return self.resize(1); }",
  "  method base() { return width * height; }",
  "}",
  "class Triangle extends Rectangle {",
  "  method base() { return width * height / 2; }",
  "}",
  "class Tree {",
  "  var key; var left; var right;",
  "  method init(k) { key = k; return self; }",
  "  method insert(k) {",
  "    if k < key { if left { left.insert(k); } else { left = new Tree.init(k); } }",
  "    if key < k { if right { right.insert(k); } else { right = new Tree.init(k); } }",
  "  }",
  "  method walk() { if left { left.walk(); } print key; if right { right.walk(); } }",
  "}",
  "class Numbers {",
  "  method gcd(a, b) { while b { var rest = a % b; a = b; b = rest; } return a; }",
  "  method fib(n) { if n < 2 { return n; } return self.fib(n - 1) + self.fib(n - 2); }",
  "  method collatz(n) {",
  "    var steps = 0;",
  "    while 1 < n {",
  "      if n % 2 == 0 { n = n / 2; } else { n = 3 * n + 1; }",
  "      steps = steps + 1;",
  "    }",
  "    return steps;",
  "  }",
  "}",
  "main {",
  "  var minutes = 24 * 60;",
  "  if minutes == 1440 { print minutes * (6 + 1); } else { print 0; }",
  "  var door = new Rectangle.init(3, 7);",
  "  var roof = new Triangle.init(8, 5).resize(3);",
  "  print door.area() + roof.area();",
  "  var numbers = new Numbers;",
  "  print numbers.gcd(1071, 462);",
  "  print numbers.fib(10);",
  "  print numbers.collatz(27);",
  "  var tree = new Tree.init(5);",
  "  var i = 1;",
  "  while i < 7 { tree.insert(i * i % 11); i = i + 1; }",
  "  tree.walk();",
  "}"]
  [10080, 201, 21, 55, 111, 1, 3, 4, 5, 9].

main :- sample Lines Expected, compile Lines Code, execute Code Printed, Printed = Expected.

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
