% The usual tests of a tabling engine. `classics.pl` has the same clauses, for SWI-Prolog.
% The arguments of each test are its size and its result.

module classics.
accumulate lists.

type from_to  int -> int -> int -> o.
from_to Low High Low :- Low =< High.
from_to Low High X :- Low < High, Next is Low + 1, from_to Next High X.

type how_many  (int -> o) -> int -> o.
how_many Goal Count :- all_answers Goal Answers, length Answers Count.

% The closure of a cycle of N nodes: one table of N * N answers, or N tables of N.

type edge, left_path, right_path  int -> int -> int -> o.
tabled left_path, right_path.
edge N X Y :- Y is (X + 1) mod N.
left_path N X Z :- left_path N X Y, edge N Y Z.
left_path N X Y :- Last is N - 1, from_to 0 Last X, edge N X Y.
right_path N X Z :- edge N X Y, right_path N Y Z.
right_path N X Y :- edge N X Y.

type closure_left, closure_right  int -> int -> o.
closure_left N Count :- how_many (y\ sigma x\ left_path N x y) Count.
closure_right N Count :-
  Last is N - 1, how_many (y\ sigma x\ from_to 0 Last x, right_path N x y) Count.

% Same generation, among rows of N nodes that each have two parents in the row above.
% A cylinder has N rows. A torus has 20, with the last above the first, and N is at least that.

type parent, child, same_generation  int -> int -> int -> int -> o.
tabled same_generation.
parent N Ring X P :-
  Row is (X div N + Ring - 1) mod Ring, Row < N, (Step = 0 ; Step = 1), P is Row * N + (X + Step) mod N.
child N Ring P X :-
  Row is (P div N + 1) mod Ring, (Step = 0 ; Step = 1), X is Row * N + (P + N - Step) mod N.
same_generation _ _ X X.
same_generation N Ring X Y :- parent N Ring X P, same_generation N Ring P Q, child N Ring Q Y.

type generations  int -> int -> int -> int -> o.
generations N Rows Ring Count :-
  Last is N * Rows - 1, how_many (y\ sigma x\ from_to 0 Last x, same_generation N Ring x y) Count.

type cylinder, torus  int -> int -> o.
cylinder N Count :- Ring is N + 1, generations N N Ring Count.
torus N Count :- generations N 20 20 Count.

% The grammar S -> S S | a on N tokens, between positions and between the tails of a list.

type span  int -> int -> int -> o.
tabled span.
span N I K :- span N I J, span N J K.
span N I J :- I < N, J is I + 1.

type tails  list int -> list int -> o.
tabled tails.
tails Tokens Rest :- tails Tokens Middle, tails Middle Rest.
tails [_ | Rest] Rest.

type grammar, grammar_on_lists  int -> int -> o.
grammar N Count :- how_many (span N 0) Count.
grammar_on_lists N Count :-
  all_answers (from_to 1 N) Tokens, how_many (x\ sigma rest\ tails Tokens rest, x = 0) Count.

% The edit distance between two words of N letters, whose ith are i * i mod 7 and i mod 5.

type distance, least  int -> int -> int -> o.
tabled distance.
distance 0 J J :- !.
distance I 0 I :- !.
distance I J D :-
  K is I - 1, L is J - 1, distance K J Above, distance I L Beside, distance K L Diagonal,
  Difference is abs (I * I mod 7 - J mod 5), least Difference 1 Cost,
  least Above Beside Shorter, Inserted is Shorter + 1, Changed is Diagonal + Cost,
  least Inserted Changed D.
least X Y X :- X =< Y, !.
least _ Y Y.

type edit_distance  int -> int -> o.
edit_distance N D :- distance N N D.
