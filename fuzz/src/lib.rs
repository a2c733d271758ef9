//! What the targets for λProlog share.

use std::io;

use lamprey::{Engine, Error, ErrorKind};

/// An engine that can touch nothing outside itself, and soon gives up.
pub fn confined_engine() -> Engine {
    let mut engine = Engine::new();
    engine.set_input(io::empty());
    engine.set_output(io::sink());
    engine.set_error_output(io::sink());
    let options = engine.options_mut();
    options.sandbox = true;
    options.max_steps = Some(2000);
    options.max_memory = 20 << 20;
    engine
}

/// Whatever is refused must be refused as a wrong source, with a place, in few words.
pub fn assert_tidy_refusal(error: &Error) {
    let message = error.to_string();
    assert_eq!(error.kind(), ErrorKind::Source, "{message}");
    let is_located = message.contains("--> ") || message.contains("binary file");
    assert!(is_located, "{message}");
    assert!(message.lines().all(|line| line.len() < 1500), "{message}");
}
