% A program of several modules: a lexer, a parser and this evaluator.
%
%   lamprey examples/calculator/calculator -b -s 'calculate "let x = 2 + 4 in x * (x + 1)" N.'

module calculator.

accumulate parser.

calculate Text N :- parse Text E, value E N.

type value  expr -> int -> o.
value (num N) N.
value (add X Y) N     :- value X A, value Y B, N is A + B.
value (sub X Y) N     :- value X A, value Y B, N is A - B.
value (mul X Y) N     :- value X A, value Y B, N is A * B.
value (quot X Y) N    :- value X A, value Y B, N is A div B.
value (let X Body) N  :- value X A, value (Body (num A)) N.
