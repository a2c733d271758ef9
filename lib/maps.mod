% AVL trees. A map with an order of its own has map_by at its root, and nowhere else.
module maps.
accumulate order.

type opened  map K V -> (K -> K -> o) -> map K V -> o.
opened (map_by Less Tree) Less Tree :- !.
opened Tree precedes Tree.

% The map with the order of the first argument and this tree.
type refilled  map K V -> map K V -> map K V -> o.
refilled (map_by Less _) Tree Map :- !, Map = map_by Less Tree.
refilled _ Tree Tree.

% A cut inside Less stays inside.
type before  (K -> K -> o) -> K -> K -> o.
before Less A B :- Less A B, !.

map_empty map_leaf.

map_empty_by Less (map_by Less map_leaf).

type find  map K V -> (K -> K -> o) -> K -> V -> o.
map_lookup Key Map Value :- opened Map Less Tree, find Tree Less Key Value.
find (map_node _ Left K _ _) Less Key Value :- before Less Key K, !, find Left Less Key Value.
find (map_node _ _ K _ Right) Less Key Value :- before Less K Key, !, find Right Less Key Value.
find (map_node _ _ _ Value _) _ _ Value.

type insert  map K V -> (K -> K -> o) -> K -> V -> map K V -> o.
map_insert Key Value Map Result :-
  opened Map Less Tree, insert Tree Less Key Value New, refilled Map New Result.
insert map_leaf _ Key Value (map_node 1 map_leaf Key Value map_leaf).
insert (map_node _ Left K V Right) Less Key Value Tree :- before Less Key K, !,
  insert Left Less Key Value New, balance New K V Right Tree.
insert (map_node _ Left K V Right) Less Key Value Tree :- before Less K Key, !,
  insert Right Less Key Value New, balance Left K V New Tree.
insert (map_node Height Left _ _ Right) _ Key Value (map_node Height Left Key Value Right).

type remove  map K V -> (K -> K -> o) -> K -> map K V -> o.
map_remove Key Map Result :- opened Map Less Tree, remove Tree Less Key New, refilled Map New Result.
remove map_leaf _ _ map_leaf.
remove (map_node _ Left K V Right) Less Key Tree :- before Less Key K, !,
  remove Left Less Key New, balance New K V Right Tree.
remove (map_node _ Left K V Right) Less Key Tree :- before Less K Key, !,
  remove Right Less Key New, balance Left K V New Tree.
remove (map_node _ Left _ _ map_leaf) _ _ Left :- !.
remove (map_node _ Left _ _ Right) _ _ Tree :-
  remove_least Right K V New, balance Left K V New Tree.

type remove_least  map K V -> K -> V -> map K V -> o.
remove_least (map_node _ map_leaf Key Value Right) Key Value Right :- !.
remove_least (map_node _ Left K V Right) Key Value Tree :-
  remove_least Left Key Value New, balance New K V Right Tree.

type height  map K V -> int -> o.
height map_leaf 0.
height (map_node Height _ _ _ _) Height.

% taller A B Margin: A is taller than B by more than Margin.
type taller  map K V -> map K V -> int -> o.
taller A B Margin :- height A HeightA, height B HeightB, HeightA > HeightB + Margin.

type node  map K V -> K -> V -> map K V -> map K V -> o.
node Left K V Right (map_node Height Left K V Right) :- taller Left Right 0, !,
  height Left Below, Height is Below + 1.
node Left K V Right (map_node Height Left K V Right) :- height Right Below, Height is Below + 1.

% As node, for subtrees whose heights may differ by two.
type balance, rotate_right, rotate_left  map K V -> K -> V -> map K V -> map K V -> o.
balance Left K V Right Tree :- taller Left Right 1, !, rotate_right Left K V Right Tree.
balance Left K V Right Tree :- taller Right Left 1, !, rotate_left Left K V Right Tree.
balance Left K V Right Tree :- node Left K V Right Tree.

rotate_right (map_node _ A K1 V1 Inner) K3 V3 D Tree :- taller Inner A 0, !,
  Inner = map_node _ B K2 V2 C,
  node A K1 V1 B Left, node C K3 V3 D Right, node Left K2 V2 Right Tree.
rotate_right (map_node _ A K1 V1 B) K2 V2 C Tree :- node B K2 V2 C Right, node A K1 V1 Right Tree.

rotate_left A K1 V1 (map_node _ Inner K3 V3 D) Tree :- taller Inner D 0, !,
  Inner = map_node _ B K2 V2 C,
  node A K1 V1 B Left, node C K3 V3 D Right, node Left K2 V2 Right Tree.
rotate_left A K1 V1 (map_node _ B K2 V2 C) Tree :- node A K1 V1 B Left, node Left K2 V2 C Tree.

map_insert_all [] Map Map.
map_insert_all [pr Key Value | Pairs] Map Result :-
  map_insert Key Value Map Next, map_insert_all Pairs Next Result.

map_from_list Pairs Map :- map_insert_all Pairs map_leaf Map.

% A cut inside Step stays inside, and leaves the choices of the steps before it.
type take_step  (K -> V -> B -> B -> o) -> K -> V -> B -> B -> o.
take_step Step Key Value Before After :- Step Key Value Before After.

map_fold _ map_leaf Result Result.
map_fold Step (map_by _ Tree) Start Result :- map_fold Step Tree Start Result.
map_fold Step (map_node _ Left Key Value Right) Start Result :-
  map_fold Step Left Start Before,
  take_step Step Key Value Before After,
  map_fold Step Right After Result.

% Each step fills the open end of the list.
map_to_list Map Pairs :- map_fold (k\ v\ open\ rest\ open = [pr k v | rest]) Map Pairs [].

map_keys Map Keys :- map_fold (k\ v\ open\ rest\ open = [k | rest]) Map Keys [].

map_values Map Values :- map_fold (k\ v\ open\ rest\ open = [v | rest]) Map Values [].

map_size Map Size :- map_fold (k\ v\ seen\ more\ more is seen + 1) Map 0 Size.
