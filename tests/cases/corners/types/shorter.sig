sig shorter.

accum_sig short.
typeabbrev point both int.
type origin point -> o.
type ignored first int B -> o.
