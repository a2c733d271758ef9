module twice.

accumulate store, store.
equal_keys 1 :- make A, make B, A = B.
