module whole.

exportdef size_of.
closed shown int -> o.
size_of 1.
supposing X :- size_of 2 => size_of X.
shown 3.
