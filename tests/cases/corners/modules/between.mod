module between.

accumulate sized.
inner X :- size X.
