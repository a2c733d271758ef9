sig lists.

% append Front Back Both: Both is Front followed by Back. Given only Both, it gives each split.
exportdef append  list A -> list A -> list A -> o.

% member X List: X is an element of List: one answer for each, in order.
exportdef member  A -> list A -> o.

% select X List Others: Others is List without one occurrence of X: one answer for each.
exportdef select  A -> list A -> list A -> o.

% length List N: List has N elements. Given only N, it makes a list of variables.
exportdef length  list A -> int -> o.

% nth N List X: X is element N, counted from 0. If N is unbound, one answer for each place.
exportdef nth  int -> list A -> A -> o.

% last List X: X is the last element.
exportdef last  list A -> A -> o.

% take N List Front: Front is the first N elements. Fails if there are fewer.
exportdef take  int -> list A -> list A -> o.

% drop N List Back: Back is what follows the first N elements. Fails if there are fewer.
exportdef drop  int -> list A -> list A -> o.

% reverse List Reversed: the same elements, last first. Either list may be the given one.
exportdef reverse  list A -> list A -> o.

% flatten Lists All: All is the lists, one after another.
exportdef flatten  list (list A) -> list A -> o.

% range Low High List: the ints from Low to High, both included.
exportdef range  int -> int -> list int -> o.

% sum_list List Sum: the sum of the elements.
exportdef sum_list  list int -> int -> o.

% map Relate Xs Ys: Relate X Y holds for the elements at each place. It has every answer that
% Relate has.
exportdef map  (A -> B -> o) -> list A -> list B -> o.

% filter Test List Kept: the elements for which Test holds.
exportdef filter  (A -> o) -> list A -> list A -> o.

% partition Test List Kept Dropped: the elements for which Test holds, and the others.
exportdef partition  (A -> o) -> list A -> list A -> list A -> o.

% foldl Step List Start Result: runs Step X Before After on each element, first to last.
exportdef foldl  (A -> B -> B -> o) -> list A -> B -> B -> o.

% foldr Step List Start Result: runs Step X Before After on each element, last to first.
exportdef foldr  (A -> B -> B -> o) -> list A -> B -> B -> o.

% every Test List: Test holds for each element. It has every answer that Test has.
exportdef every  (A -> o) -> list A -> o.

% any Test List: Test holds for some element. Stops at the first.
exportdef any  (A -> o) -> list A -> o.

% remove_duplicates List Distinct: drops each element that unifies with an earlier one. Quadratic
% time.
exportdef remove_duplicates  list A -> list A -> o.

% sort List Sorted: sorts in the natural order, and keeps duplicates.
exportdef sort  list A -> list A -> o.

% sort_by Less List Sorted: sorts by a strict order, in time n log n. Equal elements keep their
% order.
exportdef sort_by  (A -> A -> o) -> list A -> list A -> o.
