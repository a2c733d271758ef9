//! A λProlog system.

#![allow(dead_code, unused_imports)]

mod check;
mod cli;
mod machine;
mod reduce;
mod stack;
mod syntax;
mod term;
mod typed;
