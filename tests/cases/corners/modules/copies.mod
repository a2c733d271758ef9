module copies.

accumulate whole, whole.
