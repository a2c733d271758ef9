module control.

% A cut inside Goal stays inside.
type call  o -> o.
call Goal :- Goal.

once Goal :- Goal, !.

ignore Goal :- if Goal true true.

if Condition Then _ :- call Condition, !, Then.
if _ _ Else :- Else.

forall Condition Action :- not (call Condition, not (call Action)).

between Low High N :- Low >= High, !, Low =< High, N is Low.
between Low _ N :- N is Low.
between Low High N :- Next is Low + 1, between Next High N.

findall Template Goal Answers :- all_answers (answer\ call Goal, answer = Template) Answers.

type count  list o -> int -> int -> o.
count_answers Goal N :- findall true Goal Answers, count Answers 0 N.
count [] N N.
count [_ | Rest] Seen N :- More is Seen + 1, count Rest More N.
