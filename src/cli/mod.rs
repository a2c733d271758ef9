//! The command line.

mod report;
