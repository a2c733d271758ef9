module open.

accumulate other.
local private int -> o.
type public int -> o.
private 3.
public X :- private X.
