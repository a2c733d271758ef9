sig latest.

accum_sig plus, plain.
