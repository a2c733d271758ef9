module needs.

got X :- wanted X.
