//! The machine's interface, until the machine exists. Every query ends in an error that says so.

use std::sync::Arc;

use crate::check::Checked;
use crate::machine::world::World;
use crate::machine::{Cause, RunError, Settings};
use crate::term::Meter;
use crate::typed::{ConstId, Query, Snapshot};

pub(crate) struct Machine;

pub(crate) struct Solution {
    pub snapshot: Snapshot,
    pub flexible_rigid: bool,
}

pub(crate) struct ProfileRow {
    pub predicate: ConstId,
    pub calls: u64,
    pub choice_points: u64,
    pub heap_bytes: u64,
}

impl Machine {
    pub fn new(_: Arc<Checked>, _: Query, _: Settings) -> Result<Machine, RunError> {
        Ok(Machine)
    }

    pub fn next(&mut self, _: &mut World) -> Result<Option<Solution>, RunError> {
        Err(Cause::Message("the machine is not built yet".into()).into())
    }

    pub fn has_choices(&self) -> bool {
        false
    }

    pub fn meter(&self) -> Meter {
        Meter::default()
    }

    pub fn profile(&self) -> Vec<ProfileRow> {
        Vec::new()
    }
}
