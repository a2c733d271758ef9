module secret.

type key  i.

reveal key.
