module host.
import guest.

type ask  i -> o.
ask X :- visitor X.
