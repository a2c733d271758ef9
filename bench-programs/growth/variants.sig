sig variants.

% Each predicate does work that is linear in its argument, and checks its result.

% Going under N binders.
type descend_each, descend_previous, descend_bottom, descend_all, descend_left, descend_double
  int -> o.

% Building a term under N binders.
type rebuild_each, rebuild_previous, rebuild_bottom, rebuild_all, rebuild_left, rebuild_double
  int -> o.
type rebuild_exchanged, rebuild_expanded, rebuild_returned, rebuild_retried, rebuild_matched
  int -> o.
type rename, number, unnumber  int -> o.

% Finding each of N assumptions.
type nest_string, nest_compound, nest_late, nest_second, nest_constant, nest_rule  int -> o.

% Binding variables to ever larger terms, and unifying deep ones.
type unwind_tree, unwind_argument, unwind_scoped, deep_right, deep_binders  int -> o.

% Loops that keep nothing: they run in constant memory.
type churn_scoped, churn_strings, churn_guarded  int -> o.
