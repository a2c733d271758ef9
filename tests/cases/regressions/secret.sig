sig secret.

kind i  type.
type reveal  i -> o.
