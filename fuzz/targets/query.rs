#![no_main]

use std::cell::RefCell;
use std::io::Cursor;

use lamprey::Engine;
use lamprey_fuzz::{assert_tidy_refusal, confined_engine};

thread_local! {
    static ENGINE: RefCell<Engine> = {
        let mut engine = confined_engine();
        engine.add_source("fixture.mod", include_str!("../src/fixture.mod"));
        engine.load("fixture").unwrap();
        RefCell::new(engine)
    };
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ENGINE.with_borrow_mut(|engine| {
        engine.set_input(Cursor::new(bytes.to_vec()));
        solve(engine, "read X.");
        solve(engine, &String::from_utf8_lossy(bytes));
    });
});

/// Writes out the first answers, or the error that ends the run.
fn solve(engine: &mut Engine, query: &str) {
    match engine.query(query) {
        Ok(answers) => answers.take(3).for_each(|answer| {
            let text = answer.map_or_else(|error| error.to_string(), |one| one.to_string());
            std::hint::black_box(text);
        }),
        Err(error) => assert_tidy_refusal(&error),
    }
}
