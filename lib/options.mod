module options.

option_default Default none Default.
option_default _ (some X) X.

option_map _ none none.
option_map Relate (some X) (some Y) :- Relate X Y.

% A cut inside Test stays inside.
type holds  (A -> o) -> A -> o.
holds Test X :- Test X.

first_answer Test Option :- holds Test X, !, Option = some X.
first_answer _ none.
