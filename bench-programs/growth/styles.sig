sig styles.

% Each predicate does work that is linear in its argument, and checks its result.

type de_bruijn, lets, prenex, sequent, zipper, parse, abstract_machine  int -> o.
type fold_closures, open_table, channels, infer_lets, differentiate, cached  int -> o.
