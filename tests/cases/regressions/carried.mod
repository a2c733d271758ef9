% Constants that carry a type which is still unknown when they are built.
module carried.

type hidden  i.

in_head (wrap nil).
in_head_bare (wrap none).
in_body X :- sigma Y\ Y = wrap nil, X = Y.
by_reading X :- string_to_term "wrap nil." X.
as_argument F X :- X = F (wrap nil).
