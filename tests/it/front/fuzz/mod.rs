//! Fuzz targets for the module parser, the query parser and the type checker.
//!
//! Each runs a fixed slice by default. `LAMPREY_FUZZ_SECONDS` makes it run that long instead, and
//! `LAMPREY_FUZZ_SEED` starts it elsewhere. A failure prints the seed of its round.

mod generate;
mod mutate;
mod random;

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::Instant;

use lamprey::{Engine, Error, ErrorKind};

use super::assert_brief;
use crate::common::{Scratch, answers, files_under, project};
use generate::{Fault, Generator, SIGNATURE};
use mutate::mutate;
use random::Random;

fn fuzz(slice: u64, mut round: impl FnMut(&mut Random)) {
    let setting = |name| {
        std::env::var(name)
            .ok()
            .map(|value| value.parse::<u64>().unwrap())
    };
    let (seconds, first) = (
        setting("LAMPREY_FUZZ_SECONDS"),
        setting("LAMPREY_FUZZ_SEED").unwrap_or(0),
    );
    let start = Instant::now();
    let goes_on =
        |done: &u64| seconds.map_or(*done < slice, |limit| start.elapsed().as_secs() < limit);
    let rounds = (0..).take_while(goes_on).inspect(|done| {
        let seed = first + done;
        let outcome = catch_unwind(AssertUnwindSafe(|| round(&mut Random::new(seed))));
        assert!(
            outcome.is_ok(),
            "to repeat this, set LAMPREY_FUZZ_SEED={seed}"
        );
    });
    println!("{} rounds", rounds.count());
}

/// Whatever is refused must be refused as a wrong source, with a place, in few words.
#[track_caller]
fn assert_tidy_refusal(error: &Error) {
    let message = error.to_string();
    assert_eq!(error.kind(), ErrorKind::Source, "{message}");
    assert!(
        message.contains("--> ") || message.contains("binary file"),
        "{message}"
    );
    assert_brief(&message);
}

/// Shows that the mutations are neither all harmless nor all fatal.
#[derive(Default)]
struct Tally {
    accepted: u64,
    refused: u64,
}

impl Tally {
    fn add<T>(&mut self, outcome: Result<T, Error>) {
        match outcome {
            Ok(_) => self.accepted += 1,
            Err(error) => {
                assert_tidy_refusal(&error);
                self.refused += 1;
            }
        }
    }
}

fn sample_files(extension: &str) -> Vec<PathBuf> {
    let files = ["tests/cases", "examples", "lib"]
        .into_iter()
        .flat_map(|top| files_under(&project(top)));
    files
        .filter(|file| file.extension().is_some_and(|own| own == extension))
        .collect()
}

#[test]
fn mutated_modules_load_or_are_refused() {
    let modules = sample_files("mod");
    let donors: Vec<_> = [&modules[..], &sample_files("sig")]
        .concat()
        .iter()
        .map(|file| fs::read(file).unwrap())
        .collect();
    let mut tally = Tally::default();
    fuzz(1000, |random| {
        let (scratch, module) = (Scratch::new(), random.pick(&modules));
        for file in [module.clone(), module.with_extension("sig")] {
            if let Ok(text) = fs::read(&file) {
                let text = if random.one_in(3) {
                    text
                } else {
                    mutate(random, text, &donors)
                };
                scratch.write(file.file_name().unwrap(), text);
            }
        }
        let mut engine = Engine::new();
        engine.add_path(module.parent().unwrap());
        tally.add(engine.load(scratch.path().join(module.file_name().unwrap())));
    });
    assert!(tally.accepted > 0 && tally.refused > 0);
}

#[test]
fn mutated_queries_start_or_are_refused() {
    let mut engines = std::collections::HashMap::new();
    let mut samples = Vec::new();
    for listing in sample_files("toml") {
        let table: toml::Table = fs::read_to_string(&listing).unwrap().parse().unwrap();
        for case in table
            .get("case")
            .and_then(toml::Value::as_array)
            .into_iter()
            .flatten()
        {
            let module = listing.with_file_name(case["module"].as_str().unwrap());
            samples.push((module, case["query"].as_str().unwrap().as_bytes().to_vec()));
        }
    }
    let donors: Vec<_> = samples.iter().map(|(_, query)| query.clone()).collect();
    let mut tally = Tally::default();
    fuzz(5000, |random| {
        let (module, query) = random.pick(&samples);
        let engine = engines.entry(module).or_insert_with(|| {
            let mut engine = Engine::new();
            engine.load(module).unwrap();
            engine
        });
        tally.add(engine.query(&String::from_utf8_lossy(&mutate(
            random,
            query.clone(),
            &donors,
        ))));
    });
    assert!(tally.accepted > 0 && tally.refused > 0);
}

#[test]
fn generated_clauses_are_accepted_just_if_well_typed() {
    fuzz(1000, |random| {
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
                assert_tidy_refusal(&error);
            }
        }
    });
}
