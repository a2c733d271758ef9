//! One program on many threads.

use lamprey::{Engine, ErrorKind};

use crate::common::{Scratch, answers};

#[test]
fn threads_share_a_program_a_prepared_query_and_a_predicates_state() {
    let scratch =
        Scratch::with_module("type take int -> int -> o. take N T :- ticket K, T is K + N.");
    let mut engine = Engine::new();
    // A `Cell` can be sent to a thread, but not shared.
    let count = std::cell::Cell::new(0);
    engine.define("ticket", "int -> o", move |call| {
        call.unify(0, count.replace(count.get() + 1));
        Ok(true)
    });
    engine.load(scratch.path().join("m")).unwrap();
    engine.options_mut().sandbox = true;
    let query = engine.prepare("take N T.", &["N"]).unwrap();
    let program = engine.share().unwrap();
    drop((engine, scratch));

    let take_tickets = || {
        let mut engine = program.engine();
        [(); 50].map(|()| {
            let answer = engine.run(&query, &[1000.into()]).unwrap().next();
            answer.unwrap().unwrap().get("T").unwrap().as_int().unwrap()
        })
    };
    let mut tickets = std::thread::scope(|scope| {
        let threads = [(); 4].map(|()| scope.spawn(take_tickets));
        threads.map(|thread| thread.join().unwrap()).concat()
    });
    tickets.sort_unstable();
    assert_eq!(tickets, Vec::from_iter(1000..1200));
    let refusal = answers(&mut program.engine(), r#"getenv "HOME" H."#).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Runtime);
}
