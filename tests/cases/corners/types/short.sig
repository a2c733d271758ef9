sig short.

kind pair type -> type -> type.
type pair A -> B -> pair A B.
typeabbrev (both A) pair A A.
typeabbrev (first A B) A.
