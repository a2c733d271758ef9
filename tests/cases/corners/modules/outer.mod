module outer.

accumulate between.
outer X :- X is size "ab".
