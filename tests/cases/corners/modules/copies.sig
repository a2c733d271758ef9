sig copies.

accum_sig whole.
