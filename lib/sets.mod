% A set is a map whose values say nothing.
module sets.
accumulate maps.

set_empty (set_of Map) :- map_empty Map.

set_empty_by Less (set_of Map) :- map_empty_by Less Map.

set_insert X (set_of Map) (set_of Result) :- map_insert X true Map Result.

set_remove X (set_of Map) (set_of Result) :- map_remove X Map Result.

set_contains X (set_of Map) :- map_lookup X Map _.

set_size (set_of Map) Size :- map_size Map Size.

set_insert_all [] Set Set.
set_insert_all [X | Xs] Set Result :- set_insert X Set Next, set_insert_all Xs Next Result.

set_from_list List Set :- set_empty Empty, set_insert_all List Empty Set.

set_to_list (set_of Map) List :- map_keys Map List.

set_fold Step (set_of Map) Start Result :- map_fold (x\ value\ Step x) Map Start Result.

set_union A B Union :- set_fold set_insert B A Union.

set_difference A B Difference :- set_fold set_remove B A Difference.

set_intersection A B Both :- set_difference A B OnlyA, set_difference A OnlyA Both.

set_subset A B :- set_fold (x\ before\ after\ set_contains x B, after = before) A true _.
