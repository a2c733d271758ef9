module successors_tabled.
accumulate successors.

tabled add, mul, pow, switched_mul, switched_pow.
