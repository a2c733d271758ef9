% A signature with no module: the data that the parts of the calculator share.

sig expr.

kind expr  type.
type num                  int -> expr.
type add, sub, mul, quot  expr -> expr -> expr.
type let                  expr -> (expr -> expr) -> expr.
