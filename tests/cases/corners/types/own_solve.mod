module own_solve.

kind real type.
type half real.
solve 1.
length N :- N is size "ab".
