module strings.

type byte_at  string -> int -> int -> o.
byte_at Text At Code :- At < size Text, Code is string_to_int (substring Text At 1).

% slice Text From To Part
type slice  string -> int -> int -> string -> o.
slice Text From To Part :- Part is substring Text From (To - From).

type occurs_at  string -> string -> int -> o.
occurs_at Part Text At :- At >= 0, At + size Part =< size Text, Part is substring Text At (size Part).

string_starts_with Prefix Text :- occurs_at Prefix Text 0.

string_ends_with Suffix Text :- At is size Text - size Suffix, occurs_at Suffix Text At.

type find_from  string -> string -> int -> int -> o.
string_find Part Text At :- find_from Part Text 0 At.
find_from Part Text From At :- occurs_at Part Text From, !, At = From.
find_from Part Text From At :- From < size Text, Next is From + 1, find_from Part Text Next At.

% Joining neighbours round after round copies each byte log n times, not n times.
type join_neighbours  list string -> string -> list string -> o.
string_join _ [] Text :- !, Text = "".
string_join _ [Only] Text :- !, Text = Only.
string_join Separator Parts Text :-
  join_neighbours Parts Separator Fewer, string_join Separator Fewer Text.
join_neighbours [A, B | Parts] Separator [Both | Fewer] :- !,
  Both is A ^ Separator ^ B, join_neighbours Parts Separator Fewer.
join_neighbours Parts _ Parts.

type split_from  string -> string -> int -> list string -> o.
string_split "" Text Parts :- !, string_chars Text Parts.
string_split Separator Text Parts :- split_from Separator Text 0 Parts.
split_from Separator Text From Parts :- find_from Separator Text From At, !,
  slice Text From At Part, Parts = [Part | Rest],
  Next is At + size Separator, split_from Separator Text Next Rest.
split_from _ Text From [Part] :- Part is substring Text From (size Text - From).

string_replace Old New Text Result :- string_split Old Text Parts, string_join New Parts Result.

% skip Test Step Text From To: To is the first place, going by Step, whose byte fails Test.
type skip  (int -> o) -> int -> string -> int -> int -> o.
skip Test Step Text From To :- From >= 0, byte_at Text From Code, Test Code, !,
  Next is From + Step, skip Test Step Text Next To.
skip _ _ _ At At.

type continues_character, blank  int -> o.
continues_character Code :- Code >= 128, Code < 192.
blank 32.
blank Code :- Code >= 9, Code =< 13.

type chars_from  string -> int -> list string -> o.
string_chars Text Chars :- chars_from Text 0 Chars.
chars_from Text From Chars :- From >= size Text, !, Chars = [].
chars_from Text From [Char | Chars] :-
  Second is From + 1, skip continues_character 1 Text Second To,
  slice Text From To Char, chars_from Text To Chars.

type bytes_from  string -> int -> list int -> o.
string_bytes Text Bytes :- bytes_from Text 0 Bytes.
bytes_from Text At Bytes :- byte_at Text At Code, !,
  Bytes = [Code | Rest], Next is At + 1, bytes_from Text Next Rest.
bytes_from _ _ [].

string_trim Text Trimmed :- skip blank 1 Text 0 From, From < size Text, !,
  Back is ~ 1, End is size Text - 1, skip blank Back Text End Last,
  To is Last + 1, slice Text From To Trimmed.
string_trim _ "".

% shift Bytes First By Parts: moves the 26 letters from First on.
type shift  list int -> int -> int -> list string -> o.
shift [] _ _ [].
shift [Code | Codes] First By [Part | Parts] :- Code >= First, Code < First + 26, !,
  Part is chr (Code + By), shift Codes First By Parts.
shift [Code | Codes] First By [Part | Parts] :- Part is chr Code, shift Codes First By Parts.

string_upper Text Upper :-
  string_bytes Text Bytes, By is ~ 32, shift Bytes 97 By Parts, string_join "" Parts Upper.

string_lower Text Lower :-
  string_bytes Text Bytes, shift Bytes 65 32 Parts, string_join "" Parts Lower.

type signed  list int -> int -> list int -> o.
type digits  list int -> int -> int -> int -> o.
string_parse_int Text N :-
  string_bytes Text Bytes, signed Bytes Sign Digits, Digits = [_ | _], digits Digits Sign 0 N.
signed [45 | Digits] Sign Digits :- !, Sign is ~ 1.
signed [43 | Digits] 1 Digits :- !.
signed Digits 1 Digits.
digits [] _ N N.
digits [Code | Codes] Sign Sofar N :-
  Code >= 48, Code =< 57, More is Sofar * 10 + Sign * (Code - 48), digits Codes Sign More N.

print_line Text :- print Text, print "\n".
