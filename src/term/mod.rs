//! The cell layout, heap and trail.

mod meter;

pub use meter::{Count, Meter, NodeKind, Phase};
