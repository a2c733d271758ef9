sig calculator.

accum_sig parser.

% calculate Text N: the expression in Text has the value N.
type calculate  string -> int -> o.
