module prefixed.

accumulate plus.
sum (++ 1 2).
