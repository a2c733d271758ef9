module sized.

size 5.
