//! Output kept in memory.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A buffer that its clones share: give one to [`Engine::set_output`](crate::Engine::set_output)
/// and read from another.
///
/// ```
/// let (mut engine, output) = (lamprey::Engine::new(), lamprey::Capture::new());
/// engine.set_output(output.clone());
/// engine.query(r#"print "hello"."#)?.next().transpose()?;
/// assert_eq!(output.take(), b"hello");
/// # Ok::<(), lamprey::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Capture(Arc<Mutex<Vec<u8>>>);

impl Capture {
    /// An empty buffer.
    pub fn new() -> Capture {
        Capture::default()
    }

    /// Removes and gives all that has been written. A λProlog string need not be UTF-8.
    pub fn take(&self) -> Vec<u8> {
        std::mem::take(&mut self.bytes())
    }

    fn bytes(&self) -> MutexGuard<'_, Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
