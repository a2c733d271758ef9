module parser.

accumulate lexer.

parse Text E :- tokens Text Tokens, expression E Tokens [].

% Each of these reads from the front of one list of tokens, and leaves the other.
type expression, product, factor  expr -> list token -> list token -> o.

% A `let` becomes an abstraction. While its body is read, the name stands for a new constant.
expression (let Value Body) [word "let", word Name, symbol "=" | Tokens] Rest :- !,
  expression Value Tokens [word "in" | Later],
  pi x\ named Name x => expression (Body x) Later Rest.
expression E Tokens Rest :- product First Tokens Later, chain product additive First E Later Rest.

product E Tokens Rest :- factor First Tokens Later, chain factor multiplicative First E Later Rest.

factor (num N) [number N | Rest] Rest.
factor X [word Name | Rest] Rest :- named Name Newest, !, X = Newest.
factor E [symbol "(" | Tokens] Rest :- expression E Tokens [symbol ")" | Rest].

type named  string -> expr -> o.

% Reads operators of one precedence and their operands, grouping to the left.
type chain  (expr -> list token -> list token -> o) -> (string -> (expr -> expr -> expr) -> o)
         -> expr -> expr -> list token -> list token -> o.
chain Operand Operator Left E [symbol S | Tokens] Rest :-
  Operator S Join, !,
  Operand Right Tokens Later,
  chain Operand Operator (Join Left Right) E Later Rest.
chain _ _ E E Rest Rest.

type additive, multiplicative  string -> (expr -> expr -> expr) -> o.
additive "+" add.
additive "-" sub.
multiplicative "*" mul.
multiplicative "/" quot.
