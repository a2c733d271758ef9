sig assumed.

kind i  type.
type related, twice_in_a_fact  i -> i -> o.
