sig options.

kind option  type -> type.
type none    option A.
type some    A -> option A.

% option_default Default Option X: X is what Option holds, or else Default.
exportdef option_default  A -> option A -> A -> o.

% option_map Relate Option Result: relates what the two hold, or both are none.
exportdef option_map  (A -> B -> o) -> option A -> option B -> o.

% first_answer Test Option: some X for the first answer of Test X, or none.
exportdef first_answer  (A -> o) -> option A -> o.
