module pairs.

fst (pr X _) X.

snd (pr _ Y) Y.

zip [] [] [].
zip [X | Xs] [Y | Ys] [pr X Y | Pairs] :- zip Xs Ys Pairs.

assoc Key [pr Key Found | _] Value :- !, Value = Found.
assoc Key [_ | Pairs] Value :- assoc Key Pairs Value.
