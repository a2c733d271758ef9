module short.
