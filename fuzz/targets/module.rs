#![no_main]

use lamprey::tooling::decode;
use lamprey_fuzz::{assert_tidy_refusal, confined_engine};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes) else {
        return;
    };
    let mut engine = confined_engine();
    let files = ["m.mod", "m.sig", "a.mod", "a.sig"];
    for (name, text) in files.into_iter().zip(text.split("\n==\n")) {
        engine.add_source(name, text);
    }
    match engine.load("m") {
        Ok(()) => {
            engine.warnings();
            assert!(matches!(engine.query("true.").unwrap().next(), Some(Ok(_))));
        }
        Err(error) => assert_tidy_refusal(&error),
    }
});
