module pairs.

chosen (x\ x) 1 :- !.
chosen (x\ b) 2.
id (x\ x).
