//! The built-in kinds and constants: one entry each, read by the checker, machine and prompt.

use super::ConstId;

macro_rules! builtins {
    ($($variant:ident $name:literal $ty:literal $help:literal;)*) => {
        /// An overloaded name has one variant for each of its types, the one on ints first.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) enum Builtin {
            $($variant,)*
        }

        impl Builtin {
            pub const ALL: &[Builtin] = &[$(Builtin::$variant,)*];

            pub fn name(self) -> &'static str {
                const NAMES: &[&str] = &[$($name,)*];
                NAMES[self as usize]
            }

            /// The type as a signature would give it; for a kind, its `type -> type` form.
            pub const fn type_text(self) -> &'static str {
                const TYPES: &[&str] = &[$($ty,)*];
                TYPES[self as usize]
            }

            pub fn help(self) -> &'static str {
                [$($help,)*][self as usize]
            }
        }
    };
}

builtins! {
    TypeO "o" "type" "The type of goals and clauses.";
    TypeInt "int" "type" "64-bit integers.";
    TypeReal "real" "type" "64-bit floating-point numbers.";
    TypeString "string" "type" "Byte strings.";
    TypeInStream "in_stream" "type" "Streams to read from.";
    TypeOutStream "out_stream" "type" "Streams to write to.";
    TypeList "list" "type -> type" "Lists.";
    TypeArrow "->" "type -> type -> type" "Functions.";
    Nil "nil" "list A" "The empty list.";
    Cons "::" "A -> list A -> list A" "A list with one more element in front.";
    True "true" "o" "Succeeds once.";
    Fail "fail" "o" "Fails.";
    Cut "!" "o" "Drops the choices made since the clause was chosen.";
    And "," "o -> o -> o" "Solves both goals, or joins two clauses.";
    Ampersand "&" "o -> o -> o" "The same as the comma.";
    Or ";" "o -> o -> o" "Gives the answers of the left goal, then those of the right.";
    Implies "=>" "o -> o -> o" "Solves the right side with the left side's clauses added.";
    If ":-" "o -> o -> o" "The same as `=>`, with its sides swapped.";
    Pi "pi" "(A -> o) -> o" "Solves the goal for a fresh constant.";
    Sigma "sigma" "(A -> o) -> o" "Solves the goal for a new variable.";
    Not "not" "o -> o" "Succeeds if the goal has no answer.";
    Solve "solve" "o -> o" "Solves the goal.";
    AllAnswers "all_answers" "(A -> o) -> list A -> o" "Lists a copy of each value for which the predicate holds.";
    Stop "stop" "o" "Abandons the query.";
    Halt "halt" "o" "Ends the process.";
    Equal "=" "A -> A -> o" "Unifies two terms.";
    Is "is" "A -> A -> o" "Evaluates the right side and unifies the value with the left.";
    IntLess "<" "int -> int -> o" "Holds if the left value is less than the right.";
    IntGreater ">" "int -> int -> o" "Holds if the left value is greater than the right.";
    IntAtMost "<=" "int -> int -> o" "Holds if the left value is at most the right.";
    IntAtLeast ">=" "int -> int -> o" "Holds if the left value is at least the right.";
    RealLess "<" "real -> real -> o" "Holds if the left value is less than the right.";
    RealGreater ">" "real -> real -> o" "Holds if the left value is greater than the right.";
    RealAtMost "<=" "real -> real -> o" "Holds if the left value is at most the right.";
    RealAtLeast ">=" "real -> real -> o" "Holds if the left value is at least the right.";
    StringLess "<" "string -> string -> o" "Holds if the left value is less than the right.";
    StringGreater ">" "string -> string -> o" "Holds if the left value is greater than the right.";
    StringAtMost "<=" "string -> string -> o" "Holds if the left value is at most the right.";
    StringAtLeast ">=" "string -> string -> o" "Holds if the left value is at least the right.";
    IntAdd "+" "int -> int -> int" "Sum.";
    IntSubtract "-" "int -> int -> int" "Difference.";
    IntMultiply "*" "int -> int -> int" "Product.";
    IntNegate "~" "int -> int" "Negation.";
    IntAbs "abs" "int -> int" "Magnitude.";
    RealAdd "+" "real -> real -> real" "Sum.";
    RealSubtract "-" "real -> real -> real" "Difference.";
    RealMultiply "*" "real -> real -> real" "Product.";
    RealNegate "~" "real -> real" "Negation.";
    RealAbs "abs" "real -> real" "Magnitude.";
    Div "div" "int -> int -> int" "Quotient, rounded towards zero.";
    Mod "mod" "int -> int -> int" "Remainder, with the sign of the dividend.";
    Divide "/" "real -> real -> real" "Quotient.";
    Sqrt "sqrt" "real -> real" "Square root.";
    Ln "ln" "real -> real" "Natural logarithm.";
    Sin "sin" "real -> real" "Sine of an angle in radians.";
    Cos "cos" "real -> real" "Cosine of an angle in radians.";
    Arctan "arctan" "real -> real" "Arc tangent, in radians.";
    IntToReal "int_to_real" "int -> real" "The same number as a real.";
    Floor "floor" "real -> int" "Rounds down.";
    Ceil "ceil" "real -> int" "Rounds up.";
    Truncate "truncate" "real -> int" "Rounds towards zero.";
    Concat "^" "string -> string -> string" "Concatenation.";
    Size "size" "string -> int" "Length in bytes.";
    StringToInt "string_to_int" "string -> int" "The code of the first byte, or 0 if there is none.";
    Chr "chr" "int -> string" "The one byte with this code, modulo 256.";
    Substring "substring" "string -> int -> int -> string" "The bytes from an index, counted from 0, and of a length.";
    IntToString "int_to_string" "int -> string" "Decimal digits.";
    RealToString "real_to_string" "real -> string" "Fixed point with six decimals.";
    StdIn "std_in" "in_stream" "Standard input.";
    StdOut "std_out" "out_stream" "Standard output.";
    StdErr "std_err" "out_stream" "Standard error.";
    Print "print" "string -> o" "Writes a string to standard output.";
    Output "output" "out_stream -> string -> o" "Writes a string.";
    PrintTerm "printterm" "out_stream -> A -> o" "Writes a term as an answer shows it.";
    TermToString "term_to_string" "A -> string -> o" "Gives the text that `printterm` writes.";
    Flush "flush" "out_stream -> o" "Writes out what is buffered.";
    OpenIn "open_in" "string -> in_stream -> o" "Opens a file for reading.";
    OpenOut "open_out" "string -> out_stream -> o" "Creates or empties a file for writing.";
    OpenAppend "open_append" "string -> out_stream -> o" "Opens a file for writing at its end.";
    OpenString "open_string" "string -> in_stream -> o" "Opens a stream that yields the string.";
    CloseIn "close_in" "in_stream -> o" "Closes a stream.";
    CloseOut "close_out" "out_stream -> o" "Flushes and closes a stream.";
    Input "input" "in_stream -> int -> string -> o" "Reads at most that many bytes.";
    InputLine "input_line" "in_stream -> string -> o" "Reads a line, with its newline.";
    Lookahead "lookahead" "in_stream -> string -> o" "Gives the next byte without consuming it.";
    Eof "eof" "in_stream -> o" "Holds if nothing is left to read.";
    StringToTerm "string_to_term" "string -> A -> o" "Parses a term that ends in a full stop.";
    ReadTerm "readterm" "in_stream -> A -> o" "Reads a term that ends in a full stop.";
    Read "read" "A -> o" "Reads a term from standard input.";
    GetEnv "getenv" "string -> string -> o" "Gives the value of an environment variable.";
    System "system" "string -> int -> o" "Runs a shell command and gives its wait status.";
    Time "time" "int -> int -> o" "Gives the seconds and microseconds since 1970.";
    OpenSocket "open_socket" "string -> int -> in_stream -> out_stream -> o" "Not supported: calling it is an error.";
}

impl Builtin {
    pub const fn id(self) -> ConstId {
        ConstId(self as u32)
    }

    pub fn from_id(id: ConstId) -> Option<Builtin> {
        Builtin::ALL.get(id.0 as usize).copied()
    }

    pub fn is_comparison(self) -> bool {
        (Builtin::IntLess..=Builtin::StringAtLeast).contains(&self)
    }

    /// How many arguments it takes, if it is a function that `is` evaluates.
    pub fn function_arity(self) -> Option<usize> {
        const ARITIES: [u8; Builtin::ALL.len()] = {
            let mut arities = [0; Builtin::ALL.len()];
            let mut builtin = Builtin::IntAdd as usize;
            while builtin <= Builtin::RealToString as usize {
                arities[builtin] = count_arrows(Builtin::ALL[builtin].type_text());
                builtin += 1;
            }
            arities
        };
        Some(ARITIES[self as usize].into()).filter(|&arity| arity > 0)
    }

    pub fn is_kind(self) -> bool {
        self <= Builtin::TypeArrow
    }
}

const fn count_arrows(type_text: &str) -> u8 {
    let (mut arrows, mut rest) = (0, type_text.as_bytes());
    while let [first, others @ ..] = rest {
        arrows += (*first == b'>') as u8;
        rest = others;
    }
    arrows
}

#[cfg(test)]
mod tests {
    use super::Builtin;

    #[test]
    fn the_manual_has_every_entry_and_no_other() {
        let manual = include_str!("../../docs/builtins.md");
        let rows = manual.lines().filter(|line| line.starts_with("| `"));
        let entries = Builtin::ALL.iter().map(|entry| {
            format!(
                "| `{}` | `{}` | {} |",
                entry.name(),
                entry.type_text(),
                entry.help()
            )
        });
        assert_eq!(Vec::from_iter(rows), Vec::from_iter(entries));
    }
}
