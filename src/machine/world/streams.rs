//! The table of open streams.

use std::collections::BTreeMap;

use super::input::StandardLines;
use super::{Bounds, Cause, Input, Output, refusal};
use crate::ledger::{Charge, Ledger};

pub(super) const STD_IN: u32 = 0;
pub(super) const STD_OUT: u32 = 1;
pub(super) const STD_ERR: u32 = 2;

pub(super) struct Streams {
    pub std_in: Input,
    pub std_out: Output,
    pub std_err: Output,
    inputs: BTreeMap<u32, Input>,
    outputs: BTreeMap<u32, (Output, Charge)>,
    /// No number is used twice in a query, so a closed stream stays closed.
    newest: u32,
}

impl Default for Streams {
    fn default() -> Streams {
        Streams {
            std_in: Input::standard(Box::new(StandardLines)),
            std_out: Output::process_output(),
            std_err: Output::process_error(),
            inputs: BTreeMap::new(),
            outputs: BTreeMap::new(),
            newest: STD_ERR,
        }
    }
}

impl Streams {
    pub fn add_input(&mut self, input: Input) -> Result<u32, Cause> {
        let number = self.next_number()?;
        self.inputs.insert(number, input);
        Ok(number)
    }

    pub fn add_output(&mut self, output: Output, ledger: &Ledger) -> Result<u32, Cause> {
        let (number, mut charge) = (self.next_number()?, Charge::new(ledger));
        charge.set(Output::MOST_BYTES)?;
        self.outputs.insert(number, (output, charge));
        Ok(number)
    }

    fn next_number(&mut self) -> Result<u32, Cause> {
        let number = self.newest.checked_add(1);
        self.newest = number.ok_or_else(|| refusal("the query has opened too many streams"))?;
        Ok(self.newest)
    }

    pub fn input(&mut self, number: u32) -> Result<&mut Input, Cause> {
        match number {
            STD_IN => Ok(&mut self.std_in),
            _ => self.inputs.get_mut(&number).ok_or_else(closed),
        }
    }

    pub fn output(&mut self, number: u32) -> Result<&mut Output, Cause> {
        match number {
            STD_OUT => Ok(&mut self.std_out),
            // The two often end up in one place, where their order shows.
            STD_ERR => self.std_out.flush().map(|()| &mut self.std_err),
            _ => Ok(&mut self.outputs.get_mut(&number).ok_or_else(closed)?.0),
        }
    }

    /// Reads ahead in a stream. What comes may depend on what was written, so that goes out first.
    pub fn read_more(&mut self, number: u32, bounds: &Bounds) -> Result<bool, Cause> {
        if !self.input(number)?.has_source() {
            return Ok(false);
        }
        self.flush()?;
        self.input(number)?.read_more(bounds)
    }

    pub fn close(&mut self, number: u32) -> Result<(), Cause> {
        if number <= STD_ERR {
            return Err(refusal("a standard stream cannot be closed"));
        }
        if self.inputs.remove(&number).is_some() {
            return Ok(());
        }
        let (mut output, _) = self.outputs.remove(&number).ok_or_else(closed)?;
        output.flush()
    }

    pub fn close_all(&mut self) {
        self.inputs.clear();
        self.outputs.clear();
        self.newest = STD_ERR;
    }

    /// Flushes every stream even if one fails. Files come first, so that a closed pipe, which is
    /// not reported, cannot hide a full disk.
    pub fn flush(&mut self) -> Result<(), Cause> {
        let standard = [&mut self.std_out, &mut self.std_err];
        let mut first = Ok(());
        for output in self
            .outputs
            .values_mut()
            .map(|(output, _)| output)
            .chain(standard)
        {
            first = first.and(output.flush());
        }
        first
    }
}

fn closed() -> Cause {
    refusal("the stream is closed")
}
