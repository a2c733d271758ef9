module reader.

type unseen int.
parsed S :- string_to_term S (X : int).
shown S :- term_to_string unseen T, S is substring T 0 4.
