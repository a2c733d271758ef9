//! What a run can be told before it starts.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::Accelerator;
use super::watch::Wishes;
use crate::compile::Mode;
use crate::reduce::Strategy;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub strategy: Strategy,
    pub annotations: bool,
    pub textbook: bool,
    pub huet: bool,
    pub max_memory: usize,
    /// A step is a call or a β-contraction.
    pub max_steps: Option<u64>,
    pub wishes: Wishes,
    pub profile: bool,
    /// Collects at every call, and verifies the heap after each collection.
    pub collect_always: bool,
    /// How many requests the ledger grants before it refuses one, for tests.
    pub grants: Option<u64>,
    /// Makes what runs in the place of the loop, if anything does.
    pub accelerator: Option<fn() -> Box<dyn Accelerator>>,
    pub interrupt: Arc<AtomicBool>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            strategy: Strategy::default(),
            annotations: true,
            textbook: false,
            huet: false,
            max_memory: usize::try_from(4u64 << 30).unwrap_or(1 << 30),
            max_steps: None,
            wishes: Wishes::default(),
            profile: false,
            collect_always: false,
            grants: None,
            accelerator: None,
            interrupt: Arc::default(),
        }
    }
}

impl Settings {
    /// Within this, every stack can be indexed with 32 bits.
    pub const MOST_MEMORY: usize = (1usize << 30).saturating_mul(32);

    pub(super) fn mode(&self) -> Mode {
        Mode {
            textbook: self.textbook,
            huet: self.huet,
            trace: self.wishes.need_watching(),
            profile: self.profile,
        }
    }
}
