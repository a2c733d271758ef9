sig client.

use_sig whole.
type doubled int -> o.
