sig strings.

% string_join Separator Parts Text: the parts, with Separator between each two.
exportdef string_join  string -> list string -> string -> o.

% string_split Separator Text Parts: the parts between separators, empty ones included. An empty
% separator splits as string_chars does.
exportdef string_split  string -> string -> list string -> o.

% string_chars Text Chars: the UTF-8 characters, each as a string.
exportdef string_chars  string -> list string -> o.

% string_bytes Text Bytes: the bytes, each from 0 to 255.
exportdef string_bytes  string -> list int -> o.

% string_starts_with Prefix Text: Text starts with Prefix.
exportdef string_starts_with  string -> string -> o.

% string_ends_with Suffix Text: Text ends with Suffix.
exportdef string_ends_with  string -> string -> o.

% string_find Part Text Index: where Part first occurs. Fails if it does not.
exportdef string_find  string -> string -> int -> o.

% string_replace Old New Text Result: splits at Old and joins with New.
exportdef string_replace  string -> string -> string -> string -> o.

% string_trim Text Trimmed: drops ASCII white space from both ends.
exportdef string_trim  string -> string -> o.

% string_upper Text Upper: puts the ASCII letters in upper case.
exportdef string_upper  string -> string -> o.

% string_lower Text Lower: puts the ASCII letters in lower case.
exportdef string_lower  string -> string -> o.

% string_parse_int Text N: reads decimal digits, after - or + if there is one. Fails on other
% text; overflow is an error.
exportdef string_parse_int  string -> int -> o.

% print_line Text: writes Text and a newline to standard output.
exportdef print_line  string -> o.
