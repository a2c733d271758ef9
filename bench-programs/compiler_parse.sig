sig compiler_parse.
accum_sig compiler_syntax.

% parse Lines Program
type parse  list string -> program -> o.
