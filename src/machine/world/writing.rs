//! The built-ins that write.

use std::io::{self, Write};

use super::streams::{STD_ERR, STD_OUT};
use super::{Call, Cause, Effect, World};
use crate::ledger::Stack;
use crate::machine::print::Names;

impl World {
    /// `print`, without the cost of a snapshot.
    pub fn print(&mut self, bytes: &[u8]) -> Result<(), Cause> {
        self.output(STD_OUT, bytes).map(drop)
    }

    pub(super) fn output(&mut self, stream: u32, bytes: &[u8]) -> Result<Effect, Cause> {
        let output = self.streams.output(stream)?;
        output.write(bytes)?;
        if output.is_watched || stream == STD_ERR {
            output.flush()?;
        }
        Ok(Effect::Succeed)
    }

    pub(super) fn print_term(&mut self, call: &Call) -> Result<Effect, Cause> {
        let stream = call.stream(0)?;
        print_in_pieces(call, 1, |piece| {
            self.bounds.allow(0)?;
            self.output(stream, piece).map(drop)
        })?;
        Ok(Effect::Succeed)
    }

    pub(super) fn term_to_string(&mut self, call: &Call) -> Result<Effect, Cause> {
        call.unbound(1)?;
        let mut bytes = Stack::new(&call.ledger);
        print_in_pieces(call, 0, |piece| {
            bytes.extend_from_slice(piece)?;
            self.bounds.allow(0)
        })?;
        Ok(Effect::Text {
            root: call.root(1),
            bytes,
        })
    }

    pub(super) fn flush_stream(&mut self, call: &Call) -> Result<Effect, Cause> {
        self.streams.output(call.stream(0)?)?.flush()?;
        Ok(Effect::Succeed)
    }
}

/// Hands the text of an argument to `take`, until it objects.
fn print_in_pieces(
    call: &Call,
    argument: usize,
    take: impl FnMut(&[u8]) -> Result<(), Cause>,
) -> Result<(), Cause> {
    let names = Names::for_writing(call.snapshot);
    let mut pieces = Pieces { take, cause: None };
    let printed =
        call.printer(&names)
            .write_within(&call.ledger, call.term(argument), 0, &mut pieces);
    printed.map_err(|_| pieces.cause.unwrap_or(Cause::Memory))
}

struct Pieces<F> {
    take: F,
    cause: Option<Cause>,
}

impl<F: FnMut(&[u8]) -> Result<(), Cause>> Write for Pieces<F> {
    fn write(&mut self, piece: &[u8]) -> io::Result<usize> {
        self.cause = (self.take)(piece).err();
        match self.cause {
            None => Ok(piece.len()),
            Some(_) => Err(io::ErrorKind::Other.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
