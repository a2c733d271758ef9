sig prover.

kind form, proof  type.

type p, q, r, false  form.
type &&, ++, ==>     form -> form -> form.
infixr ==> 150.
infixl ++ 160.
infixl && 170.

% Proofs in natural deduction, written as programs.
type fun                    (proof -> proof) -> proof.
type apply, both            proof -> proof -> proof.
type first, second, absurd  proof -> proof.
type left, right            proof -> proof.
type cases                  proof -> (proof -> proof) -> (proof -> proof) -> proof.

% prove F P: P is a proof of F in intuitionistic propositional logic.
% It fails if there is none.
type prove   form -> proof -> o.

% proves P F: checks a proof, knowing nothing of how it was found.
type proves  proof -> form -> o.
