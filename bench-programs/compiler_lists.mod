% The few list predicates that the passes share. Teyjus has no library to take them from.
module compiler_lists.

member X List :- position X List _.

position X [X | _] N :- !, N = 0.
position X [_ | Rest] N :- position X Rest M, N is M + 1.

length [] 0.
length [_ | Rest] N :- length Rest M, N is M + 1.

append [] Back Back.
append [X | Front] Back [X | Both] :- append Front Back Both.

type reverse_onto  list A -> list A -> list A -> o.
reverse List Reversed :- reverse_onto List [] Reversed.
reverse_onto [] Reversed Reversed.
reverse_onto [X | Rest] Sofar Reversed :- reverse_onto Rest [X | Sofar] Reversed.
