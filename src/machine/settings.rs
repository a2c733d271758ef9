//! What a run can be told before it starts.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::reduce::Strategy;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub strategy: Strategy,
    pub annotations: bool,
    pub huet: bool,
    pub max_memory: usize,
    /// A step is a call or a β-contraction.
    pub max_steps: Option<u64>,
    pub trace: bool,
    pub profile: bool,
    /// Collects at every call, and verifies the heap after each collection.
    pub collect_always: bool,
    pub interrupt: Arc<AtomicBool>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            strategy: Strategy::default(),
            annotations: true,
            huet: false,
            max_memory: usize::try_from(4u64 << 30).unwrap_or(1 << 30),
            max_steps: None,
            trace: false,
            profile: false,
            collect_always: false,
            interrupt: Arc::default(),
        }
    }
}
