module lists.
accumulate order.

% A cut inside Test stays inside.
type holds  (A -> o) -> A -> o.
holds Test X :- Test X, !.

% Only a variable unifies with two different numbers.
type unknown  int -> o.
unknown N :- not (not (N = 0)), not (not (N = 1)).

append [] Back Back.
append [X | Front] Back [X | Both] :- append Front Back Both.

% Here and below, looking one element ahead leaves no choice after the last.
type member_from  list A -> A -> A -> o.
member X [First | Rest] :- member_from Rest First X.
member_from _ X X.
member_from [Next | Rest] _ X :- member_from Rest Next X.

type select_from  list A -> A -> A -> list A -> o.
select X [First | Rest] Others :- select_from Rest First X Others.
select_from Rest X X Rest.
select_from [Next | Rest] First X [First | Others] :- select_from Rest Next X Others.

type last_from  list A -> A -> A -> o.
last [First | Rest] X :- last_from Rest First X.
last_from [] X X.
last_from [Next | Rest] _ X :- last_from Rest Next X.

type count  list A -> int -> int -> o.
length List N :- unknown N, !, count List 0 N.
length List N :- split N List _ [].
count [] N N.
count [_ | Rest] Seen N :- More is Seen + 1, count Rest More N.

type nth_from  list A -> A -> int -> int -> A -> o.
nth N List X :- unknown N, !, List = [First | Rest], nth_from Rest First 0 N X.
nth N List X :- drop N List [X | _].
nth_from _ X N N X.
nth_from [Next | Rest] _ Seen N X :- More is Seen + 1, nth_from Rest Next More N X.

type split  int -> list A -> list A -> list A -> o.
split N List Front Back :- N =< 0, !, N >= 0, Front = [], Back = List.
split N [X | Rest] [X | Front] Back :- M is N - 1, split M Rest Front Back.

take N List Front :- split N List Front _.

drop N List Back :- N =< 0, !, N >= 0, Back = List.
drop N [_ | Rest] Back :- M is N - 1, drop M Rest Back.

% The second list bounds the recursion when only the result is known.
type reverse_onto  list A -> list A -> list A -> list A -> o.
reverse List Reversed :- reverse_onto List Reversed [] Reversed.
reverse_onto [] [] Reversed Reversed.
reverse_onto [X | Rest] [_ | Bound] Sofar Reversed :- reverse_onto Rest Bound [X | Sofar] Reversed.

flatten [] [].
flatten [List | Lists] All :- append List Rest All, flatten Lists Rest.

range Low High List :- Low > High, !, List = [].
range Low High List :- Low >= High, !, N is Low, List = [N].
range Low High [N | Rest] :- N is Low, Next is N + 1, range Next High Rest.

type add_up  list int -> int -> int -> o.
sum_list List Sum :- add_up List 0 Sum.
add_up [] Sum Sum.
add_up [N | Rest] Sofar Sum :- More is Sofar + N, add_up Rest More Sum.

map _ [] [].
map Relate [X | Xs] [Y | Ys] :- Relate X Y, map Relate Xs Ys.

filter Test List Kept :- partition Test List Kept _.

partition _ [] [] [].
partition Test [X | Xs] Kept Dropped :- holds Test X, !,
  Kept = [X | Rest], partition Test Xs Rest Dropped.
partition Test [X | Xs] Kept [X | Dropped] :- partition Test Xs Kept Dropped.

foldl _ [] Result Result.
foldl Step [X | Xs] Start Result :- Step X Start Next, foldl Step Xs Next Result.

% A cut inside Step stays inside, and leaves the choices of the steps before it.
type take_step  (A -> B -> B -> o) -> A -> B -> B -> o.
take_step Step X Before After :- Step X Before After.

foldr _ [] Result Result.
foldr Step [X | Xs] Start Result :- foldr Step Xs Start Next, take_step Step X Next Result.

every _ [].
every Test [X | Xs] :- Test X, every Test Xs.

any Test List :- member X List, holds Test X, !.

type distinct  list A -> list A -> list A -> o.
remove_duplicates List Distinct :- distinct List [] Distinct.
distinct [] _ [].
distinct [X | Xs] Seen Distinct :- member X Seen, !, distinct Xs Seen Distinct.
distinct [X | Xs] Seen [X | Distinct] :- distinct Xs [X | Seen] Distinct.

sort List Sorted :- sort_by precedes List Sorted.

% sort_front Less N List Sorted Rest: merge sort of the first N elements.
type sort_front  (A -> A -> o) -> int -> list A -> list A -> list A -> o.
sort_by Less List Sorted :- count List 0 N, !, sort_front Less N List Result _, Sorted = Result.
sort_front _ 0 List [] List :- !.
sort_front _ 1 [X | Rest] [X] Rest :- !.
sort_front Less N List Sorted Rest :-
  Half is N div 2, Other is N - Half,
  sort_front Less Half List Front Middle, sort_front Less Other Middle Back Rest,
  merge Less Front Back Sorted.

type merge  (A -> A -> o) -> list A -> list A -> list A -> o.
merge _ [] Ys Ys :- !.
merge _ Xs [] Xs :- !.
merge Less [X | Xs] [Y | Ys] [Y | Merged] :- holds (Less Y) X, !, merge Less [X | Xs] Ys Merged.
merge Less [X | Xs] Ys [X | Merged] :- merge Less Xs Ys Merged.
