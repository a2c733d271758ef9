sig compiler_machine.
accum_sig compiler_cps.

type generate  unit -> list int -> o.

% execute Code Printed: runs machine code from address 0 until it halts.
type execute  list int -> list int -> o.
