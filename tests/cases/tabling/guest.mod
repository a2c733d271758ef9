module guest.

kind i        type.
type a        i.
type visitor  i -> o.
tabled visitor.
visitor X :- visitor X.
visitor a.
