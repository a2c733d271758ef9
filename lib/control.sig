sig control.

% once Goal: the first answer of Goal.
exportdef once  o -> o.

% ignore Goal: the first answer of Goal, or success if it has none.
exportdef ignore  o -> o.

% if Condition Then Else: Then, with the first answer of Condition; Else if it has none.
exportdef if  o -> o -> o -> o.

% forall Condition Action: Action holds for each answer of Condition. Binds nothing.
exportdef forall  o -> o -> o.

% between Low High N: N is an int from Low to High, both included: one answer for each, upwards.
exportdef between  int -> int -> int -> o.

% findall Template Goal Answers: a copy of Template for each answer of Goal, in order. Binds
% nothing else.
exportdef findall  A -> o -> list A -> o.

% count_answers Goal N: Goal has N answers.
exportdef count_answers  o -> int -> o.
