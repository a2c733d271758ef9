sig helper.

type item, via_helper int -> o.
