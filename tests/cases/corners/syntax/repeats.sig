sig repeats.

kind i type.
kind i type.
kind two (type) -> (type -> (type)).
type i i.
type same A -> B -> A -> o.
type same X -> Y -> X -> o.
type ** i -> i -> i.
infixl ** 5.
infixl ** 5.
