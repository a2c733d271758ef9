% Constants for equations outside the pattern fragment.
module equations.
