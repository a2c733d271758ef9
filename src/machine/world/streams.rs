//! The table of open streams.

use std::collections::BTreeMap;

use super::input::StandardLines;
use super::{Bounds, Cause, Input, Output, refusal};

pub(super) const STD_IN: u32 = 0;
pub(super) const STD_OUT: u32 = 1;
pub(super) const STD_ERR: u32 = 2;

pub(super) struct Streams {
    pub std_in: Input,
    pub std_out: Output,
    pub std_err: Output,
    inputs: BTreeMap<u32, Input>,
    outputs: BTreeMap<u32, Output>,
    /// No number is used twice in a query, so a closed stream stays closed.
    newest: u32,
    held_bytes: usize,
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
            held_bytes: 0,
        }
    }
}

impl Streams {
    pub fn held_bytes(&self) -> usize {
        self.held_bytes
    }

    pub fn add_input(&mut self, input: Input) -> Result<u32, Cause> {
        let number = self.reserve(input.held_bytes())?;
        self.inputs.insert(number, input);
        Ok(number)
    }

    pub fn add_output(&mut self, output: Output) -> Result<u32, Cause> {
        let number = self.reserve(output.held_bytes())?;
        self.outputs.insert(number, output);
        Ok(number)
    }

    fn reserve(&mut self, bytes: usize) -> Result<u32, Cause> {
        let number = self.newest.checked_add(1);
        self.newest = number.ok_or_else(|| refusal("the query has opened too many streams"))?;
        self.held_bytes += bytes;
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
            _ => self.outputs.get_mut(&number).ok_or_else(closed),
        }
    }

    /// Reads ahead in a stream. What comes may depend on what was written, so that goes out first.
    pub fn read_more(&mut self, number: u32, bounds: &Bounds) -> Result<bool, Cause> {
        if !self.input(number)?.has_source() {
            return Ok(false);
        }
        self.flush()?;
        let input = self.input(number)?;
        let before = input.held_bytes();
        let more = input.read_more(bounds);
        let grown = input.held_bytes() - before;
        self.held_bytes += if number == STD_IN { 0 } else { grown };
        more
    }

    pub fn close(&mut self, number: u32) -> Result<(), Cause> {
        if number <= STD_ERR {
            return Err(refusal("a standard stream cannot be closed"));
        }
        if let Some(input) = self.inputs.remove(&number) {
            self.held_bytes -= input.held_bytes();
            return Ok(());
        }
        let mut output = self.outputs.remove(&number).ok_or_else(closed)?;
        self.held_bytes -= output.held_bytes();
        output.flush()
    }

    pub fn close_all(&mut self) {
        self.inputs.clear();
        self.outputs.clear();
        self.newest = STD_ERR;
        self.held_bytes = 0;
    }

    /// Flushes every stream even if one fails. Files come first, so that a closed pipe, which is
    /// not reported, cannot hide a full disk.
    pub fn flush(&mut self) -> Result<(), Cause> {
        let standard = [&mut self.std_out, &mut self.std_err];
        let mut first = Ok(());
        for output in self.outputs.values_mut().chain(standard) {
            first = first.and(output.flush());
        }
        first
    }
}

fn closed() -> Cause {
    refusal("the stream is closed")
}
