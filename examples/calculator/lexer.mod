module lexer.

tokens Text Tokens :- open_string Text In, scan In Tokens, close_in In.

% What follows is not in lexer.sig, so no other module can see it.

type scan  in_stream -> list token -> o.
scan In [] :- eof In, !.
scan In Tokens :- take In (c\ c =< " ") _, !, scan In Tokens.
scan In [Token | Tokens] :- token In Token, scan In Tokens.

type token  in_stream -> token -> o.
token In (number N) :- lookahead In C, digit C, !, digits In 0 N.
token In (word W) :- take In letter C, !, letters In C W.
token In (symbol S) :- input In 1 S.

type digits  in_stream -> int -> int -> o.
digits In Sum N :-
  take In digit C, !,
  More is 10 * Sum + string_to_int C - string_to_int "0",
  digits In More N.
digits _ N N.

type letters  in_stream -> string -> string -> o.
letters In Start W :- take In letter C, !, More is Start ^ C, letters In More W.
letters _ W W.

% Reads the next character if it passes the test.
type take  in_stream -> (string -> o) -> string -> o.
take In Test C :- not (eof In), lookahead In C, Test C, input In 1 C.

type digit, letter  string -> o.
digit C :- C >= "0", C =< "9".
letter C :- C >= "a", C =< "z".
