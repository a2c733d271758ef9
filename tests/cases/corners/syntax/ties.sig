sig ties.

kind i type.
type a, b, c i.
type f i -> i.
type <<, >>, <>, low, high i -> i -> i.
type pre, prer, post, postl, weak i -> i.
infixl << 10.
infixr >> 10.
infix <> 10.
prefix pre 10.
prefixr prer 10.
postfix post 10.
postfixl postl 10.
infixl low 0.
infixl high 255.
prefix weak 5.
