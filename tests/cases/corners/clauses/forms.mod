module forms.

(x\ p x, q x) a.
pi all.
pi (link a).
(r X & s X) :- p X.
say S :- print S.
say "c" => say "b" => (ordered :- say "a").
run G :- G.
bit 0. bit 1.
solved X :- bit X, solve !.
solved 7.
both X :- (bit X, ! ; X = 2 ; bit X, !).
