sig parser.

accum_sig expr.

% parse Text E: fails if the text is no expression, or uses a name that no `let` binds.
exportdef parse  string -> expr -> o.
