module built_in.

tabled print.
