module pruned.

accumulate cutter.
accum_sig store.
accumulate store.
item 2.
