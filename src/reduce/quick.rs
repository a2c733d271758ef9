//! The commonest steps of `combined`, taken in a burst (see `term/burst.rs`).
//!
//! A program that works under `pi` mostly applies a known abstraction to a few arguments, and then
//! pushes the substitution through one constructor. These steps make just the nodes that the general
//! loop would. At anything else they stop, and the loop goes on from there.

use super::is_stuck;
use crate::term::{Burst, Cell, Context, Flags, Heap, Tag};

/// How far the steps got. If they are done, `term` is the weak head normal form.
pub(super) struct Progress {
    pub term: Cell,
    pub context: Context,
    pub is_done: bool,
}

enum Step {
    Done(Cell),
    Next(Cell, Context),
}

/// Reduces a followed term that no argument waits for. It is either open in its context, or an `App`
/// with no context whose result the caller is computing.
#[inline(always)]
pub(super) fn run(heap: &mut Heap, mut term: Cell, mut context: Context) -> Progress {
    let mut burst = heap.burst();
    while burst.has_room() {
        (term, context) = match step(&mut burst, term, context) {
            None => break,
            Some(Step::Done(term)) => {
                return Progress {
                    term,
                    context: Context::NONE,
                    is_done: true,
                };
            }
            Some(Step::Next(term, context)) => (burst.follow(term), context),
        };
        if term.is_closed() || context.is_none() {
            // A node of its own must get its own result, which is the general loop's business.
            return Progress {
                term,
                context: Context::NONE,
                is_done: term.is_value() || term.is(Tag::Var),
            };
        }
    }
    Progress {
        term,
        context,
        is_done: false,
    }
}

#[inline(always)]
fn step(burst: &mut Burst, term: Cell, context: Context) -> Option<Step> {
    if term.is(Tag::Struct) {
        return push_inwards(burst, term, context).map(Step::Done);
    }
    if term.is(Tag::App) {
        return apply(burst, term, context);
    }
    if term.is(Tag::Lam) {
        let closure = burst.new_suspension(term, context);
        burst.keep();
        return Some(Step::Done(closure));
    }
    let found = term.is(Tag::Index).then(|| burst.look_up(context, term))?;
    found.map(|found| Step::Next(found, Context::NONE))
}

#[inline(always)]
fn suspend(burst: &mut Burst, term: Cell, context: Context) -> Option<Cell> {
    match term.is(Tag::Index) {
        _ if term.is_closed() || context.is_none() => Some(term),
        true => burst.look_up(context, term),
        false => Some(burst.new_suspension(term, context)),
    }
}

/// Rule r6 on a constant with arguments.
#[inline(always)]
pub(super) fn push_inwards(burst: &mut Burst, term: Cell, context: Context) -> Option<Cell> {
    let arity = term.symbol().short_arity().filter(|_| !context.is_none())?;
    let (args, mut flags) = (burst.allocate(arity), burst.symbols().head_flags(term));
    for position in 0..arity {
        let arg = suspend(burst, burst.part(term.addr(), position), context)?;
        burst.init_part(args, position, arg);
        flags |= arg.flags();
    }
    burst.keep_application(0, arity);
    Some(term.with_only(Flags::NONE).over(args, flags))
}

#[inline(always)]
fn apply(burst: &mut Burst, app: Cell, outer: Context) -> Option<Step> {
    let count = Some(app.arg_count()).filter(|&count| count <= Burst::WIDTH)?;
    let mut function = burst.part(app.addr(), 1);
    if !function.is_closed() && !outer.is_none() {
        function = function
            .is(Tag::Index)
            .then(|| burst.look_up(outer, function))??;
    }
    function = burst.follow(function);
    let argument =
        |burst: &mut Burst, position| suspend(burst, burst.part(app.addr(), 2 + position), outer);
    let (lam, mut inner) = match function.tag() {
        Tag::Susp => burst.suspension_parts(function),
        Tag::Lam if !burst.part(function.addr(), 0).is(Tag::Susp) => {
            (function, Context::entering(function))
        }
        Tag::Pending if count == 1 && outer.is_none() => {
            let constant = Cell::fresh(burst.part(function.addr(), 0).level());
            let is_own = burst.follow(burst.part(app.addr(), 2)) == constant;
            is_own.then(|| burst.count_beta())?;
            return Some(Step::Next(burst.part(function.addr(), 1), Context::NONE));
        }
        _ => return apply_irreducible(burst, function, count, argument).map(Step::Done),
    };
    if !lam.is(Tag::Lam) || lam.binders() < count || !Burst::can_push(inner, count) {
        return None;
    }
    for position in 0..count {
        let arg = argument(burst, position)?;
        inner = burst.push_term(inner, burst.deref(arg));
    }
    burst.keep_contractions(count);
    Some(Step::Next(
        lam.fewer_binders(count)
            .unwrap_or(burst.part(lam.addr(), 0)),
        inner,
    ))
}

/// A constant, with or without arguments of its own, or a stuck head, applied to `count` arguments.
#[inline(always)]
fn apply_irreducible(
    burst: &mut Burst,
    head: Cell,
    count: u32,
    argument: impl Fn(&mut Burst, u32) -> Option<Cell>,
) -> Option<Cell> {
    let (mut term, first, own_bytes, total);
    if head.is(Tag::Struct) {
        first = head.symbol().short_arity()?;
        let shape = burst.symbols().recently_widened(head.symbol(), count)?;
        (own_bytes, total) = (0, first + count);
        term = head
            .with_symbol(shape)
            .over(burst.allocate(total), Flags::NONE);
        (0..first).for_each(|position| {
            burst.init_part(term.addr(), position, burst.part(head.addr(), position))
        });
    } else if is_stuck(head) {
        (term, first, own_bytes, total) = (burst.start_app(head, count), 2, 16, count);
    } else {
        return None;
    }
    for position in 0..count {
        let arg = argument(burst, position)?;
        burst.init_part(term.addr(), first + position, arg);
        term = term.with(arg.flags());
    }
    burst.keep_application(own_bytes, total);
    Some(term)
}
