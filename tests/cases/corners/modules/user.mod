module user.

import store, other.
accumulate helper.
item 9.
listed X :- item X.
again X :- listed X.
through X :- via_helper X.
in_sigma :- sigma K\ make K.
in_clause :- make K.
escapes K :- make K.
