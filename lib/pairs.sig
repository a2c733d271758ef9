sig pairs.

kind pair  type -> type -> type.
type pr    A -> B -> pair A B.

% fst Pair X: the first component.
exportdef fst  pair A B -> A -> o.

% snd Pair Y: the second component.
exportdef snd  pair A B -> B -> o.

% zip Xs Ys Pairs: pairs the elements of two lists of one length. Given Pairs, it splits them.
exportdef zip  list A -> list B -> list (pair A B) -> o.

% assoc Key Pairs Value: the value of the first pair whose key unifies with Key.
exportdef assoc  K -> list (pair K V) -> V -> o.
