//! The programs of the growth benchmark, held to limits on steps and memory that only a linear cost
//! can meet. The benchmark measures their times.

use lamprey::{Engine, Options};

use crate::common::{answers, project};

fn load(module: &str, set: impl FnOnce(&mut Options)) -> Engine {
    let mut engine = Engine::new();
    let path = project("bench-programs/growth").join(module);
    engine.load(path).unwrap_or_else(|error| panic!("{error}"));
    set(engine.options_mut());
    engine
}

#[track_caller]
fn succeeds(engine: &mut Engine, query: &str) {
    let outcome = engine.query(query).unwrap().next();
    assert!(matches!(outcome, Some(Ok(_))), "{query}\n{outcome:?}");
}

fn take_linear_steps(module: &str, programs: &str) {
    const SIZE: u64 = 4_000;
    let mut engine = load(module, |options| options.max_steps = Some(60 * SIZE));
    for program in programs.split_whitespace() {
        succeeds(&mut engine, &format!("{program} {SIZE}."));
    }
}

#[test]
fn everyday_idioms_take_linear_steps() {
    let programs = "open_list queue lam_keys open_keys long_keys text wake one_pass";
    take_linear_steps("idioms", programs);
}

#[test]
fn no_walk_unfolds_sharing() {
    take_linear_steps("idioms", "twins abstract_shared");
    let source = "type double int -> int -> int -> o.
        double 0 E E :- !.
        double N E F :- M is N - 1, double M (E + E) F.";
    let mut engine = crate::common::engine(source);
    engine.options_mut().max_steps = Some(100_000);
    let sum = answers(&mut engine, r"sigma E\ double 60 1 E, X is E.").unwrap();
    assert_eq!(sum, [format!("X = {}", 1_u64 << 60)]);
    let copy = r"sigma E\ sigma L\ double 60 _ E, all_answers (x\ x = E) L, L = [E].";
    succeeds(&mut engine, copy);
}

#[test]
fn textbook_styles_take_linear_steps() {
    let programs = "de_bruijn lets prenex sequent zipper parse abstract_machine fold_closures
        open_table channels infer_lets differentiate cached";
    take_linear_steps("styles", programs);
}

#[test]
fn garbage_is_collected_inside_one_long_step() {
    for forces_native in [Some(false), Some(true)] {
        let mut engine = load("numerals", |options| {
            (options.max_memory, options.forces_native) = (6 << 20, forces_native);
        });
        succeeds(&mut engine, "same_number 5.");
        succeeds(&mut engine, "idle 5.");
    }
}

#[test]
fn scopes_that_nothing_holds_are_freed() {
    let mut engine = load("ledger", |options| options.max_memory = 4 << 20);
    succeeds(&mut engine, "triangle 600.");
}

#[test]
fn deep_terms_are_walked_on_a_small_native_stack() {
    let walks = || {
        let mut engine = load("ledger", |_| ());
        for program in ["deep_sum", "deep_abstract", "deep_print"] {
            succeeds(&mut engine, &format!("{program} 50000."));
        }
    };
    let thread = std::thread::Builder::new().stack_size(1 << 20);
    thread.spawn(walks).unwrap().join().unwrap();
}
