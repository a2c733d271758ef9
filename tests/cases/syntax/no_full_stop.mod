module no_full_stop.
p 1.
p 2
