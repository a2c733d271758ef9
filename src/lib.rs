//! A λProlog system that runs Teyjus programs and measures reduction strategies.
//!
//! An [`Engine`] loads a module, from files or from text, and gives the [`Answers`] to a query one
//! at a time.
//!
//! ```
//! use lamprey::{Engine, Strategy};
//!
//! let mut engine = Engine::new();
//! engine.add_source(
//!     "stlc.mod",
//!     r"module stlc.
//!       kind tm, ty  type.
//!       type lam     (tm -> tm) -> tm.
//!       type app     tm -> tm -> tm.
//!       type arrow   ty -> ty -> ty.
//!       type of      tm -> ty -> o.
//!       of (app F X) B :- of F (arrow A B), of X A.
//!       of (lam Body) (arrow A B) :- pi x\ of x A => of (Body x) B.",
//! );
//! engine.load("stlc")?;
//! engine.options_mut().strategy = Strategy::Explicit;
//! engine.options_mut().max_steps = Some(10_000);
//!
//! let mut answers = engine.query(r"of (lam x\ lam y\ x) T.")?;
//! let answer = answers.next().expect("the term has a type")?;
//! assert_eq!(answer.to_string(), "T = arrow _T1 (arrow _T2 _T1)");
//! assert!(answers.next().is_none());
//! assert!(answers.meter().beta_steps() > 0);
//! # Ok::<(), lamprey::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | pass terms to a query | [`Engine::prepare`] and [`TermBuf`] |
//! | take a term apart | [`Answer::get`] and [`Term::view`] |
//! | set the strategy, limits and sandbox | [`Options`] |
//! | see what a query allocated | [`Answers::meter`] |
//! | run a query under several strategies | [`Comparison`] |
//! | read errors and warnings as data | [`Error::diagnostics`] and [`Engine::warnings`] |
//! | keep a program's output | [`Capture`] |
//! | add a predicate written in Rust | [`Engine::define`] |
//! | query one program from many threads | [`Engine::share`] |
//! | stop a query from another thread | [`Engine::set_interrupt`] |

#![warn(missing_docs)]

mod api;
mod check;
// Public only so that the binary can call it.
#[doc(hidden)]
#[cfg(feature = "cli")]
pub mod cli;
mod compile;
mod graph;
mod ledger;
mod machine;
#[cfg(native)]
mod native;
mod offsets;
mod platform;
mod reduce;
mod stack;
mod syntax;
mod term;
mod typed;
mod unify;

#[doc(hidden)]
pub use api::tooling;
pub use api::{
    Answer, Answers, Call, Capture, Comparison, Diagnostic, Disagreement, Engine, Error, ErrorKind,
    Fix, LineColumn, Location, Options, PredicateProfile, Prepared, Severity, SharedProgram, Term,
    TermBuf, Trial, Unification, Value, View,
};
pub use reduce::Strategy;
pub use term::{Count, Meter, NodeKind, Phase};

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingManual;
