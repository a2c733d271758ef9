module client.

doubled Y :- size_of X, Y is 2 * X.
