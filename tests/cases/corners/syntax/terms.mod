module terms.

digit 1.digit 2.
p. q. item a. any _.
late_sum (a <+> b <+> c).
infixl <+> 150.
