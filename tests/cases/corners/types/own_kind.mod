module own_kind.

spoken word.
