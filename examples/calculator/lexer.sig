sig lexer.

kind token  type.
type number        int -> token.
type word, symbol  string -> token.

% tokens Text Tokens: splits text at blanks and between unlike characters.
exportdef tokens  string -> list token -> o.
