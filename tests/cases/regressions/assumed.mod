module assumed.

twice_in_a_fact X Y :- related Z Z => related X Y.
