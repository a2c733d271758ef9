module provides.

accumulate needs.
wanted 4.
