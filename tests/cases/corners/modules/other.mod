module other.

item 2.
