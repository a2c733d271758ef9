//! The type checker, on clauses whose types are known from how they were made.

mod generate;
mod random;

use lamprey::{Engine, ErrorKind};

use super::assert_brief;
use crate::common::answers;
use generate::{Fault, Generator, SIGNATURE};
use random::Random;

#[test]
fn generated_clauses_are_accepted_just_if_well_typed() {
    for seed in 0..1000 {
        let random = &mut Random::new(seed);
        let fault = *random.pick(&[Fault::None, Fault::None, Fault::Certain, Fault::Possible]);
        let mut generator = Generator::new(random, fault);
        let clause = generator.clause();
        let mut engine = Engine::new();
        engine.add_source("m.mod", &format!("module m.\n{SIGNATURE}\n{clause}"));
        match engine.load("m") {
            Ok(()) => {
                assert!(
                    fault != Fault::Certain || generator.faults == 0,
                    "accepted {clause}"
                );
                // Running a query shows that the program compiles too.
                assert_eq!(answers(&mut engine, "true.").unwrap(), [""]);
            }
            Err(error) => {
                assert!(generator.faults > 0, "refused {clause}\n{error}");
                let message = error.to_string();
                assert!(
                    error.kind() == ErrorKind::Source && message.contains("m.mod:"),
                    "{message}"
                );
                assert_brief(&message);
            }
        }
    }
}
