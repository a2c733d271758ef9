module served.

accumulate client, whole.
