//! The bills of Partain's two computers, on terms small enough to price by hand.

use super::*;
use crate::api::lambda::Bills;
use crate::graph::cost::{StepPart, Work};
use crate::graph::families;

fn bills(text: &str) -> Bills {
    job(Form::Normal, 1000)
        .bills(&Input::new(text).term)
        .unwrap()
}

fn work(trips: u64, shifts: u64) -> Work {
    Work { trips, shifts }
}

#[test]
fn a_rator_is_copied_while_it_is_shared_and_moved_when_it_is_not() {
    // `\x.c x x` is six symbols. The graph reducer reads the five of its body.
    let Bills { graph, ffp, .. } = bills(&families::large_rator(4));
    assert_eq!((graph.steps, ffp.steps), (3, 3));
    assert_eq!(graph.total(StepPart::SharedRator), work(6, 0));
    assert_eq!(graph.total(StepPart::LastInstance), work(0, 0));
    assert_eq!(ffp.total(StepPart::SharedRator), work(1, 6));
    assert_eq!(ffp.total(StepPart::LastInstance), work(1, 6));
    assert_eq!(ffp.total(StepPart::Beta), work(3, 0));
}

#[test]
fn a_pointer_that_was_dropped_does_not_make_a_rator_shared() {
    let Bills { graph, ffp, .. } = bills(r"(\f.(\d.(\u.f a) (d d)) (f b)) (\x.x x)");
    assert_eq!(graph.total(StepPart::SharedRator), work(0, 0));
    assert_eq!(ffp.total(StepPart::SharedRator), work(0, 0));
    assert_eq!(ffp.total(StepPart::LastInstance), work(1, 4));
}

#[test]
fn last_instances_in_straight_line_code_take_quadratic_copying() {
    // Each link is six symbols, and the last move is of `\x.a`.
    let Bills { graph, ffp, .. } = bills(&families::nested_last_instances(70));
    let moved = (0..10).map(|links| 6 * links + 2).sum();
    assert_eq!(ffp.total(StepPart::LastInstance), work(10, moved));
    assert_eq!(graph.total(StepPart::SharedRator), work(0, 0));
}
