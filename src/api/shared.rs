//! One loaded program for many engines.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Engine, Error, Options};
use crate::check::{Checked, Loader};
use crate::compile::Analysis;
use crate::machine::world::{Host, World};

/// A loaded program from which any thread can make an engine, with no second load.
#[derive(Clone)]
pub struct SharedProgram(Arc<Contents>);

struct Contents {
    loader: Loader,
    module: Option<PathBuf>,
    checked: Arc<Checked>,
    analysis: Arc<Analysis>,
    hosts: Vec<Host>,
    options: Options,
}

impl Engine {
    /// The loaded program, with the Rust predicates and the present options. Later changes to this
    /// engine do not reach it.
    ///
    /// The engines made from it share each Rust predicate and its state, and take turns to call it.
    /// So a predicate must not wait for a query that calls the same predicate.
    ///
    /// # Errors
    ///
    /// If no module is loaded and a Rust predicate has a wrong name or type.
    pub fn share(&mut self) -> Result<SharedProgram, Error> {
        let checked = self.checked()?;
        Ok(SharedProgram(Arc::new(Contents {
            loader: self.loader.clone(),
            module: self.module.clone(),
            analysis: self.analysis(&checked),
            checked,
            hosts: self.world.hosts.clone(),
            options: self.options.clone(),
        })))
    }
}

impl SharedProgram {
    /// A new engine with this program, on the standard streams of the process. It compiles what its
    /// queries call, so keep it for as long as the thread has work.
    pub fn engine(&self) -> Engine {
        let (shared, mut world) = (&*self.0, World::default());
        world.hosts.clone_from(&shared.hosts);
        Engine {
            loader: shared.loader.clone(),
            module: shared.module.clone(),
            checked: Some(shared.checked.clone()),
            analysis: Some(shared.analysis.clone()),
            carryover: None,
            world,
            options: shared.options.clone(),
        }
    }
}

impl fmt::Debug for SharedProgram {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("SharedProgram")
            .field("module", &self.0.module)
            .finish_non_exhaustive()
    }
}
