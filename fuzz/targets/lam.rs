#![no_main]

use std::sync::Arc;

use lamprey::tooling::decode;
use lamprey::tooling::lambda::{FreeNames, Job, TermEngine, parse, print, same_term};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes) else {
        return;
    };
    let terms = parse(&text, &FreeNames::default()).unwrap_or_else(|error| {
        assert!(text.get(error.span).is_some());
        Vec::new()
    });
    let engines = Vec::from_iter(TermEngine::with_variants());
    let engine = engines[bytes.len() % engines.len()];
    let job = Job {
        max_steps: Some(30),
        max_memory: 20 << 20,
        ..Job::new(Arc::default())
    };
    for parsed in terms {
        let normal = job.attempt(engine, &parsed.term, None).result;
        for term in normal.iter().chain([&parsed.term]) {
            let printed = print(term, &parsed.names, 200);
            let again = parse(&printed, &parsed.names).unwrap();
            assert!(same_term(term, &again[0].term), "{printed}");
        }
    }
});
