% A call-by-value evaluator for a small functional language.
%
%   lamprey examples/evaluate -b -s 'factorial 10 F.'

module evaluate.

% Substitution is application in λProlog: `Body V` puts V for the bound variable.
eval (lam Body) (lam Body).
eval (app F X) V     :- eval F (lam Body), eval X Arg, eval (Body Arg) V.
eval (let X Body) V  :- eval X Arg, eval (Body Arg) V.
eval (fix Body) V    :- eval (Body (fix Body)) V.

eval (num N) (num N).
eval (plus X Y) (num N)   :- operands X Y A B, N is A + B.
eval (minus X Y) (num N)  :- operands X Y A B, N is A - B.
eval (times X Y) (num N)  :- operands X Y A B, N is A * B.
eval (ifzero X Then Else) V :- eval X (num N), choose N Then Else Branch, eval Branch V.

type operands  tm -> tm -> int -> int -> o.
operands X Y A B :- eval X (num A), eval Y (num B).

type choose  int -> tm -> tm -> tm -> o.
choose 0 Then _ Then :- !.
choose _ _ Else Else.

factorial N F :-
  Fact = (fix self\ lam n\ ifzero n (num 1) (times n (app self (minus n (num 1))))),
  eval (app Fact (num N)) (num F).
