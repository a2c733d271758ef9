% Source text to abstract syntax: a scanner, and a shift-reduce parser with one
% token of lookahead.
module compiler_parse.
accum_sig compiler_syntax.
accumulate compiler_lists.

% Tokens, and then the phrases that the parser makes of them.
kind symbol      type.
type word        string -> symbol.      % a keyword or punctuation
type identifier  string -> symbol.
type literal     int -> symbol.
type eot         symbol.
type expression  exp -> symbol.
type call        exp -> string -> list exp -> symbol.
type statement   stmt -> symbol.
type open_block  list stmt -> symbol.
type block       list stmt -> symbol.
type heading     string -> list string -> symbol.
type open_class  string -> string -> list feature -> symbol.
type classes     list class -> symbol.
type whole       program -> symbol.

% ---- Scanner ----

type scan_lines  list string -> list symbol -> o.
scan_lines [] [eot].
scan_lines [Line | Lines] Tokens :- scan Line 0 Tokens Rest, scan_lines Lines Rest.

type code_at  string -> int -> int -> o.
code_at Line At Code :- At < size Line, Code is string_to_int (substring Line At 1).

type digit, letter  int -> o.
digit Code :- Code >= 48, Code =< 57.
letter Code :- Code >= 65, Code =< 90, !.
letter Code :- Code >= 97, Code =< 122.

type scan  string -> int -> list symbol -> list symbol -> o.
scan Line At Tokens Tokens :- At >= size Line, !.
scan Line At Tokens Rest :- code_at Line At 32, !, Next is At + 1, scan Line Next Tokens Rest.
scan Line At [Token | Tokens] Rest :-
  code_at Line At Code, token Code Line At Next Token, !, scan Line Next Tokens Rest.

type token  int -> string -> int -> int -> symbol -> o.
token Code Line At Next (literal N) :- digit Code, digits Line At Next 0 N.
token Code Line At Next Token :-
  letter Code, letters Line At Next, Text is substring Line At (Next - At), classify Text Token.
token 61 Line At Next (word "==") :- Second is At + 1, code_at Line Second 61, Next is At + 2.
token Code _ At Next (word Text) :- Text is chr Code, Next is At + 1.

type digits  string -> int -> int -> int -> int -> o.
digits Line At End Sofar N :- code_at Line At Code, digit Code, !,
  Next is At + 1, More is Sofar * 10 + Code - 48, digits Line Next End More N.
digits _ End End N N.

type letters  string -> int -> int -> o.
letters Line At End :- code_at Line At Code, (letter Code ; digit Code), !,
  Next is At + 1, letters Line Next End.
letters _ End End.

type classify  string -> symbol -> o.
classify Text (word Text) :-
  member Text
    ["class", "extends", "var", "method", "main", "new", "if", "else", "while", "print", "return"],
  !.
classify Text (identifier Text).

% ---- Parser ----

type precedence  string -> operator -> int -> o.
precedence "==" equal 1.
precedence "<" less 1.
precedence "+" add 2.
precedence "-" subtract 2.
precedence "*" multiply 3.
precedence "/" divide 3.
precedence "%" remainder 3.

type binds_tighter  symbol -> int -> o.
binds_tighter (word ".") _.
binds_tighter (word Text) Level :- precedence Text _ Higher, Higher > Level.

% reduce Stack Lookahead Reduced: the grammar, with each right-hand side written
% top first. Lists are gathered in reverse. The first rule that fits is taken.
type reduce  list symbol -> symbol -> list symbol -> o.

reduce [word "{", identifier C, word "class" | S] _ [open_class C "Object" [] | S].
reduce [word "{", identifier P, word "extends", identifier C, word "class" | S] _
       [open_class C P [] | S].
reduce [word ";", identifier X, word "var", open_class C P Fs | S] _
       [open_class C P [field X | Fs] | S].
reduce [word "(", identifier M, word "method" | S] _ [heading M [] | S].
reduce [identifier X, heading M [] | S] _ [heading M [X] | S].
reduce [identifier X, word ",", heading M [Y | Xs] | S] _ [heading M [X, Y | Xs] | S].
reduce [block B, word ")", heading M Xs, open_class C P Fs | S] _
       [open_class C P [method M Parameters B | Fs] | S] :- reverse Xs Parameters.
reduce [word "}", open_class C P Fs, classes Cs] _ [classes [class C P Features | Cs]] :-
  reverse Fs Features.
reduce [block B, word "main", classes Cs] eot [whole (program Classes B)] :- reverse Cs Classes.

reduce [word "{" | S] _ [open_block [] | S].
reduce [statement A, open_block As | S] _ [open_block [A | As] | S].
reduce [word "}", open_block As | S] _ [block B | S] :- reverse As B.
reduce [word ";", expression E, word "=", identifier X, word "var" | S] _
       [statement (declare X E) | S].
reduce [word ";", expression E, word "=", expression (name X) | S] _ [statement (assign X E) | S].
reduce [word ";", expression E, word "print" | S] _ [statement (show E) | S].
reduce [word ";", expression E, word "return" | S] _ [statement (return E) | S].
reduce [word ";", expression E | S] _ [statement (discard E) | S].
reduce [block B, expression E, word "while" | S] _ [statement (while E B) | S].
reduce [block No, word "else", block Yes, expression E, word "if" | S] _
       [statement (branch E Yes No) | S].
reduce [block Yes, expression E, word "if" | S] Next [statement (branch E Yes []) | S] :-
  not (Next = word "else").

reduce [literal N | S] _ [expression (number N) | S].
reduce [identifier C, word "new" | S] _ [expression (new C) | S].
reduce [identifier X, Before | S] _ [expression (name X), Before | S] :-
  not (member Before [word "class", word "extends", word "var", word "method", word "."]).
reduce [word "(", identifier M, word ".", expression O | S] _ [call O M [] | S].
reduce [word ")", call O M [] | S] _ [expression (send O M []) | S].
reduce [word ",", expression E, call O M Es | S] _ [call O M [E | Es] | S].
reduce [word ")", expression E, call O M Es | S] _ [expression (send O M Arguments) | S] :-
  reverse [E | Es] Arguments.
reduce [word ")", expression E, word "(" | S] _ [expression E | S].
reduce [expression B, word Text, expression A | S] Next [expression (binary Op A B) | S] :-
  precedence Text Op Level, not (binds_tighter Next Level).

type shift_reduce  list symbol -> list symbol -> program -> o.
shift_reduce [whole Program] _ Program :- !.
shift_reduce Stack [Next | Tokens] Program :- reduce Stack Next Reduced, !,
  shift_reduce Reduced [Next | Tokens] Program.
shift_reduce Stack [Next | Tokens] Program :- shift_reduce [Next | Stack] Tokens Program.

parse Lines Program :- scan_lines Lines Tokens, shift_reduce [classes []] Tokens Program.
