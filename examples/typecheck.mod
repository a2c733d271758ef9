% Type inference for the simply typed λ-calculus with numbers and pairs.
%
%   lamprey examples/typecheck -b -s 'of (lam f\ lam x\ app f (app f x)) T.'

module typecheck.

% There is no context and no clause for variables: `pi` makes a new term x,
% and `=>` gives it a type for as long as the body is being checked.
of (lam Body) (A --> B) :- pi x\ of x A => of (Body x) B.
of (app F X) B          :- of F (A --> B), of X A.

of (num _) nat.
of (plus M N) nat       :- of M nat, of N nat.

of (pair M N) (A ** B)  :- of M A, of N B.
of (fst P) A            :- of P (A ** _).
of (snd P) B            :- of P (_ ** B).
