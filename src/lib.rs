//! A λProlog system.

#![allow(dead_code, unused_imports)]

mod cli;
mod machine;
mod reduce;
mod stack;
mod term;
mod typed;
