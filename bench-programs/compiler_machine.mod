% Machine code for the intermediate language, and a simulator that runs it.
%
% The machine has a stack of operands, a frame of slots for each call, and a
% heap. Word 0 of an object is the address of its class's method table.
%
%    0          stop: the object has no such method
%    1 n        push n
%    2 i        push slot i
%    3 i        pop into slot i
%    4 to 10    pop b, pop a, push a + b, a - b, a * b, a / b, a % b, a < b, a == b
%   11 a        jump to a
%   12 a        pop, and jump to a if that was 0
%   13 t n      push a new object with table t and n fields of 0
%   14 i        pop an object, push its field i
%   15 i        pop a value, pop an object, set its field i
%   16 s        call entry s of the table of the object on top, in a new frame
%   17          return; in the outermost frame, halt
%   18          pop and print
module compiler_machine.
accum_sig compiler_cps.
accumulate compiler_lists.

type opcode  operator -> int -> o.
opcode add 4.
opcode subtract 5.
opcode multiply 6.
opcode divide 7.
opcode remainder 8.
opcode less 9.
opcode equal 10.

% ---- Generation ----

% An address is a logic variable until the assembler comes to its mark.
kind item   type.
type words  list int -> item.
type mark   int -> item.

% Assumed: where a variable lives; a block's address and first slot; a class's table.
type slot      value -> int -> o.
type target    label -> int -> int -> o.
type table_at  int -> int -> o.

type push  value -> item -> o.
push (constant N) (words [1, N]) :- !.
push V (words [2, Slot]) :- slot V Slot.

type push_all  list value -> list item -> list item -> o.
push_all [] Items Items.
push_all [V | Vs] [Push | Items] Rest :- push V Push, push_all Vs Items Rest.

% Pops one operand for each value into the slots from this one on, the last first.
type pop_all  list value -> int -> list item -> list item -> o.
pop_all [] _ Items Items.
pop_all [_ | Vs] Slot Items Rest :- Next is Slot + 1, pop_all Vs Next Items [words [3, Slot] | Rest].

% translate Code Free Items Rest: Free is the first slot not in use.
type translate  code -> int -> list item -> list item -> o.
translate (compute Op A B K) Free [PushA, PushB, words [Opcode] | Items] Rest :-
  push A PushA, push B PushB, opcode Op Opcode, receive K Free Items Rest.
translate (allocate Class Size K) Free [words [13, Table, Size] | Items] Rest :-
  table_at Class Table, receive K Free Items Rest.
translate (fetch O N K) Free [Push, words [14, N] | Items] Rest :-
  push O Push, receive K Free Items Rest.
translate (update O N V K) Free [PushO, PushV, words [15, N] | Items] Rest :-
  push O PushO, push V PushV, translate K Free Items Rest.
translate (invoke O N Vs K) Free Items Rest :-
  reverse [O | Vs] Operands, push_all Operands Items [words [16, N] | After],
  receive K Free After Rest.
translate (emit V K) Free [Push, words [18] | Items] Rest :-
  push V Push, translate K Free Items Rest.
translate (test V Then Else) Free [Push, words [12, Otherwise] | Items] Rest :-
  push V Push, translate Then Free Items [mark Otherwise | More], translate Else Free More Rest.
translate (letrec R K) Free Items Rest :-
  pi l\ target l Address Free =>
    (translate (K l) Free Items [mark Address | More], enter (R l) Free More Rest).
translate (jump L Vs) _ Items Rest :-
  target L Address First, push_all Vs Items Pops, pop_all Vs First Pops [words [11, Address] | Rest].
translate (leave V) _ [Push, words [17] | Rest] Rest :- push V Push.

type receive  (value -> code) -> int -> list item -> list item -> o.
receive K Free [words [3, Free] | Items] Rest :-
  Next is Free + 1, pi v\ slot v Free => translate (K v) Next Items Rest.

% A block finds its arguments in its slots; a method takes them from the stack.
type enter, enter_method  routine -> int -> list item -> list item -> o.
enter (body K) Free Items Rest :- translate K Free Items Rest.
enter (parameter R) Free Items Rest :-
  Next is Free + 1, pi v\ slot v Free => enter (R v) Next Items Rest.
enter_method (body K) Free Items Rest :- translate K Free Items Rest.
enter_method (parameter R) Free [words [3, Free] | Items] Rest :-
  Next is Free + 1, pi v\ slot v Free => enter_method (R v) Next Items Rest.

type translate_methods  list routine -> list int -> list item -> list item -> o.
translate_methods [] [] Items Items.
translate_methods [R | Rs] [Address | Addresses] [mark Address | Items] Rest :-
  enter_method R 0 Items More, translate_methods Rs Addresses More Rest.

type lay_tables  list (list int) -> list int -> list int -> list item -> o.
type lay_table   list int -> list int -> list int -> o.
lay_tables [] [] _ [].
lay_tables [T | Ts] [Address | Addresses] Entries [mark Address, words Words | Items] :-
  lay_table T Entries Words, lay_tables Ts Addresses Entries Items.
lay_table [] _ [].
lay_table [N | Ns] Entries [Word | Words] :- M is N + 1, nth M Entries Word, lay_table Ns Entries Words.

type nth  int -> list int -> int -> o.
nth 0 [X | _] Y :- !, Y = X.
nth N [_ | Xs] X :- M is N - 1, nth M Xs X.

type one_each  list (list int) -> list int -> o.
one_each [] [].
one_each [_ | Tables] [_ | Addresses] :- one_each Tables Addresses.

type assemble  list item -> int -> list int -> o.
assemble [] _ [].
assemble [mark Address | Items] Address Code :- assemble Items Address Code.
assemble [words Words | Items] Address Code :-
  length Words N, Next is Address + N, append Words Rest Code, assemble Items Next Rest.

generate (unit Tables Methods Main) Code :-
  one_each Tables Places,
  (pi class\ pi place\ table_at class place :- nth class Places place) =>
    (translate Main 0 Items More,
     translate_methods Methods Entries More [mark Missing, words [0] | Last]),
  lay_tables Tables Places [Missing | Entries] Last,
  assemble Items 0 Code, !.

% ---- Simulator ----

% Code, frames and the heap are Braun trees. A word never written is 0.
kind memory  type.
type blank   memory.
type cell    int -> memory -> memory -> memory.

type peek  memory -> int -> int -> o.
peek blank _ 0.
peek (cell Word _ _) 0 Found :- !, Found = Word.
peek (cell _ Odd _) A Word :- 1 is A mod 2, !, B is A div 2, peek Odd B Word.
peek (cell _ _ Even) A Word :- B is A div 2 - 1, peek Even B Word.

type poke  memory -> int -> int -> memory -> o.
poke blank A Word Memory :- poke (cell 0 blank blank) A Word Memory.
poke (cell _ Odd Even) 0 Word Memory :- !, Memory = cell Word Odd Even.
poke (cell W Odd Even) A Word (cell W New Even) :- 1 is A mod 2, !, B is A div 2, poke Odd B Word New.
poke (cell W Odd Even) A Word (cell W Odd New) :- B is A div 2 - 1, poke Even B Word New.

type load  list int -> int -> memory -> memory -> o.
load [] _ Memory Memory.
load [Word | Words] A Memory0 Memory :- poke Memory0 A Word Memory1, B is A + 1, load Words B Memory1 Memory.

kind caller, heap, state  type.
type caller  int -> memory -> caller.                                  % return address, frame
type heap    int -> memory -> heap.                                    % first free word, words
type state   int -> list int -> memory -> list caller -> heap -> state.  % pc, stack, frame

type run  memory -> state -> list int -> o.
run Code (state Pc Stack Frame Callers Heap) Printed :-
  peek Code Pc Opcode, Next is Pc + 1, peek Code Next Operand,
  perform Opcode Operand Code (state Next Stack Frame Callers Heap) Printed.

type perform  int -> int -> memory -> state -> list int -> o.
perform 17 _ _ (state _ _ _ [] _) Printed :- !, Printed = [].
perform 18 _ Code (state Pc [V | S] F C H) Printed :- !,
  Printed = [V | More], run Code (state Pc S F C H) More.
perform Opcode Operand Code State0 Printed :- step Opcode Operand Code State0 State, !, run Code State Printed.

% The program counter is at the operand, if there is one.
type step  int -> int -> memory -> state -> state -> o.
step 1 N _ (state P S F C H) (state Q [N | S] F C H) :- Q is P + 1.
step 2 I _ (state P S F C H) (state Q [V | S] F C H) :- Q is P + 1, peek F I V.
step 3 I _ (state P [V | S] F C H) (state Q S G C H) :- Q is P + 1, poke F I V G.
step 11 A _ (state _ S F C H) (state A S F C H).
step 12 A _ (state _ [0 | S] F C H) (state A S F C H).
step 12 _ _ (state P [_ | S] F C H) (state Q S F C H) :- Q is P + 1.
step 13 T Code (state P S F C (heap O M)) (state Q [O | S] F C (heap Free N)) :-
  Second is P + 1, Q is P + 2, peek Code Second Size, Free is O + Size + 1, poke M O T N.
step 14 I _ (state P [O | S] F C (heap Free M)) (state Q [V | S] F C (heap Free M)) :-
  Q is P + 1, A is O + I + 1, peek M A V.
step 15 I _ (state P [V, O | S] F C (heap Free M)) (state Q S F C (heap Free N)) :-
  Q is P + 1, A is O + I + 1, poke M A V N.
step 16 Selector Code (state P [O | S] F C (heap Free M))
                      (state Entry [O | S] blank [caller Q F | C] (heap Free M)) :-
  Q is P + 1, peek M O Table, A is Table + Selector, peek Code A Entry.
step 17 _ _ (state _ S _ [caller P F | C] H) (state P S F C H).
step Opcode _ _ (state P [B, A | S] F C H) (state P [V | S] F C H) :-
  opcode Op Opcode, operate Op A B V.

execute Words Printed :- load Words 0 blank Code, run Code (state 0 [] blank [] (heap 1 blank)) Printed.
