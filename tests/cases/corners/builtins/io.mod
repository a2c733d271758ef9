module io.

rest I [] :- eof I, !.
rest I [L|Ls] :- input_line I L, rest I Ls.
lines S Ls :- open_string S I, rest I Ls.
repeated 0 "x" :- !.
repeated N S :- M is N - 1, repeated M T, S is T ^ T.
