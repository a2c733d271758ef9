sig sets.

kind set  type -> type.
kind map  type -> type -> type.
% Exported only so that a query's variables can hold them.
type map_leaf  map K V.
type map_node  int -> map K V -> K -> V -> map K V -> map K V.
type map_by    (K -> K -> o) -> map K V -> map K V.
type set_of    map A o -> set A.

% set_empty Set: the empty set, in the natural order.
exportdef set_empty  set A -> o.

% set_empty_by Less Set: the empty set, in this strict order.
exportdef set_empty_by  (A -> A -> o) -> set A -> o.

% set_contains X Set: tests whether X is an element.
exportdef set_contains  A -> set A -> o.

% set_insert X Set Result: adds an element.
exportdef set_insert  A -> set A -> set A -> o.

% set_insert_all List Set Result: adds each element of List.
exportdef set_insert_all  list A -> set A -> set A -> o.

% set_remove X Set Result: drops X, if it is an element.
exportdef set_remove  A -> set A -> set A -> o.

% set_size Set Size: counts the elements.
exportdef set_size  set A -> int -> o.

% set_from_list List Set: a set in the natural order.
exportdef set_from_list  list A -> set A -> o.

% set_to_list Set List: the elements, least first.
exportdef set_to_list  set A -> list A -> o.

% set_fold Step Set Start Result: runs Step X Before After on each element, least first.
exportdef set_fold  (A -> B -> B -> o) -> set A -> B -> B -> o.

% set_union A B Union: the elements of either.
exportdef set_union  set A -> set A -> set A -> o.

% set_intersection A B Both: the elements of both.
exportdef set_intersection  set A -> set A -> set A -> o.

% set_difference A B Difference: the elements of A that are not in B.
exportdef set_difference  set A -> set A -> set A -> o.

% set_subset A B: each element of A is in B.
exportdef set_subset  set A -> set A -> o.
