module store.

type secret key.
kind inner type.
make secret.
item 1.
pick (X : inner).
