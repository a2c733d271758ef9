module Odd-Name.

type greeting string -> o.
greeting "hello\
         \ there".
greeting "two\c
lines".
type wrap (int -> int) -> int -> int.
prefix wrap 100.
type wrapped int -> o.
wrapped ((wrap abs) 1).
