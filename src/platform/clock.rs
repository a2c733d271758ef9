//! The time. In a browser the standard library panics when asked for it, so there the embedding
//! program supplies a clock.

use std::sync::OnceLock;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

const SYSTEM_HAS_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

static SUPPLIED: OnceLock<fn() -> Duration> = OnceLock::new();

/// Supplies the time since the start of 1970, for a platform that has no clock. Only the first call
/// counts.
pub fn set_clock(clock: fn() -> Duration) {
    SUPPLIED.get_or_init(|| clock);
}

/// The time since the start of 1970, if there is a clock.
pub(crate) fn since_epoch() -> Option<Duration> {
    if SYSTEM_HAS_CLOCK {
        let elapsed = SystemTime::now().duration_since(UNIX_EPOCH);
        Some(elapsed.unwrap_or_default())
    } else {
        SUPPLIED.get().map(|clock| clock())
    }
}

/// The result of `work`, and how long it took. Without a clock, that is no time.
pub(crate) fn timed<R>(work: impl FnOnce() -> R) -> (R, Duration) {
    if SYSTEM_HAS_CLOCK {
        let start = Instant::now();
        (work(), start.elapsed())
    } else {
        let now = || since_epoch().unwrap_or_default();
        let start = now();
        (work(), now().saturating_sub(start))
    }
}
