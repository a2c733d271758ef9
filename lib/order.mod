module order.

% The type of the arguments picks the clause.
precedes (X : int) Y :- !, X < Y.
precedes (X : real) Y :- !, X < Y.
precedes (X : string) Y :- !, X < Y.
precedes (Xs : list A) Ys :- !, list_precedes Xs Ys.
% Failing here would call all such values equal. Evaluating one is an error, which ends the query.
precedes X _ :-
  output std_err "Only ints, reals, strings and lists of them have a natural order. ",
  output std_err "Use sort_by, map_empty_by or set_empty_by.\n",
  _ is X.

type list_precedes  list A -> list A -> o.
list_precedes [] [_ | _].
list_precedes [X | Xs] [Y | Ys] :- X = Y, !, list_precedes Xs Ys.
list_precedes [X | _] [Y | _] :- precedes X Y.
