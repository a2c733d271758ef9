module helper.

via_helper X :- item X.
