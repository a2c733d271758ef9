sig maps.

kind map  type -> type -> type.
% Exported only so that a query's variables can hold them.
type map_leaf  map K V.
type map_node  int -> map K V -> K -> V -> map K V -> map K V.
type map_by    (K -> K -> o) -> map K V -> map K V.

kind pair  type -> type -> type.
type pr    A -> B -> pair A B.

% map_empty Map: the empty map, with keys in their natural order.
exportdef map_empty  map K V -> o.

% map_empty_by Less Map: the empty map, with keys in this strict order. Two keys are one if
% neither is less.
exportdef map_empty_by  (K -> K -> o) -> map K V -> o.

% map_lookup Key Map Value: the value at Key. Fails if there is none.
exportdef map_lookup  K -> map K V -> V -> o.

% map_insert Key Value Map Result: adds the entry, or replaces the one at Key.
exportdef map_insert  K -> V -> map K V -> map K V -> o.

% map_insert_all Pairs Map Result: inserts each pair in turn.
exportdef map_insert_all  list (pair K V) -> map K V -> map K V -> o.

% map_remove Key Map Result: drops the entry at Key, if there is one.
exportdef map_remove  K -> map K V -> map K V -> o.

% map_size Map Size: counts the entries.
exportdef map_size  map K V -> int -> o.

% map_from_list Pairs Map: a map in the natural order. Of two pairs with one key, the later wins.
exportdef map_from_list  list (pair K V) -> map K V -> o.

% map_to_list Map Pairs: the entries, least key first.
exportdef map_to_list  map K V -> list (pair K V) -> o.

% map_keys Map Keys: the keys, least first.
exportdef map_keys  map K V -> list K -> o.

% map_values Map Values: the values, in the order of their keys.
exportdef map_values  map K V -> list V -> o.

% map_fold Step Map Start Result: runs Step Key Value Before After on each entry, least key first.
exportdef map_fold  (K -> V -> B -> B -> o) -> map K V -> B -> B -> o.
