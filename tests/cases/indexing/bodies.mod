% Heads that differ only under a binder.
module bodies.

shape (x\ x) "identity".
shape (x\ u) "u".
shape (x\ app (F x) (G x)) "application".
shape (x\ T) "vacuous".
shape (x\ s x) "successor".

inside (lam x\ x) "identity".
inside (lam x\ s (F x)) "successor".
inside (lam x\ lam (F x)) "abstraction".

second_order (f\ f) "short".
second_order (f\ x\ f x) "long".
second_order (f\ s) "successor".
second_order (f\ x\ f (f x)) "twice".

literal (x\ 1) "one".
literal (x\ 2) "two".
