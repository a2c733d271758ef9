module cutter.

item 0 :- !.
