//! The built-ins that read.

use super::streams::STD_ERR;
use super::{Call, Cause, Effect, World, refusal};
use crate::check::Unread;
use crate::ledger::Stack;
use crate::syntax::term_end;
use crate::typed::{Node, TermId, Terms, VarId};

impl World {
    pub(super) fn input(&mut self, call: &Call) -> Result<Effect, Cause> {
        let (stream, count) = (call.stream(0)?, call.int(1)?);
        let Ok(count) = usize::try_from(count) else {
            return Err(refusal(format!("cannot read {count} characters")));
        };
        if count > 0 {
            self.expect_more(stream)?;
        }
        self.look_ahead(stream, count)?;
        call.give_string(2, self.streams.input(stream)?.take(count))
    }

    pub(super) fn input_line(&mut self, call: &Call) -> Result<Effect, Cause> {
        let stream = call.stream(0)?;
        self.expect_more(stream)?;
        call.give_string(1, self.line(stream)?)
    }

    pub(super) fn lookahead(&mut self, call: &Call) -> Result<Effect, Cause> {
        let stream = call.stream(0)?;
        self.expect_more(stream)?;
        call.give_string(1, &self.streams.input(stream)?.ahead()[..1])
    }

    pub(super) fn eof(&mut self, call: &Call) -> Result<Effect, Cause> {
        let has_more = self.look_ahead(call.stream(0)?, 1)?;
        Ok(if has_more {
            Effect::Fail
        } else {
            Effect::Succeed
        })
    }

    pub(super) fn read_term(
        &mut self,
        call: &Call,
        stream: u32,
        argument: usize,
    ) -> Result<Effect, Cause> {
        self.expect_more(stream)?;
        let end = self.full_stop(stream)?;
        let mut text = Stack::new(&call.ledger);
        text.extend_from_slice(self.streams.input(stream)?.take(end))?;
        self.skip_blank_rest(stream)?;
        self.parse(call, &text, argument)
    }

    /// Unifies the type of the term in `text` with the call's one carried type, and then the term
    /// with an argument.
    pub(super) fn parse(
        &mut self,
        call: &Call,
        text: &[u8],
        argument: usize,
    ) -> Result<Effect, Cause> {
        match call.checked.read_term(text, &call.ledger) {
            Ok(read) => Ok(Effect::Unify {
                terms: shift_variables(&read.terms, call.snapshot.serials.len() as u32),
                results: vec![(0, read.ty), (call.root(argument), read.term)],
            }),
            Err(Unread::Refused) => Err(Cause::Memory),
            Err(Unread::Faulty(diagnostics)) => {
                let message = format!("{}\n", diagnostics.render(false).trim_end());
                self.output(STD_ERR, message.as_bytes())?;
                Ok(Effect::Fail)
            }
        }
    }

    /// Takes the next line, with its newline.
    pub(super) fn line(&mut self, stream: u32) -> Result<&[u8], Cause> {
        let end = self.find(stream, 0, |byte| byte == b'\n')?;
        let input = self.streams.input(stream)?;
        Ok(input.take(end.map_or(usize::MAX, |newline| newline + 1)))
    }

    /// Reads until `count` bytes are ahead, and says whether the stream had that many.
    fn look_ahead(&mut self, stream: u32, count: usize) -> Result<bool, Cause> {
        while self.streams.input(stream)?.ahead().len() < count {
            if !self.streams.read_more(stream, &self.bounds)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn expect_more(&mut self, stream: u32) -> Result<(), Cause> {
        if self.look_ahead(stream, 1)? {
            return Ok(());
        }
        let name = &self.streams.input(stream)?.name;
        Err(refusal(format!("{name} is at its end")))
    }

    /// How far ahead the first wanted byte is, starting the search at `from`.
    fn find(
        &mut self,
        stream: u32,
        mut from: usize,
        wanted: impl Fn(u8) -> bool,
    ) -> Result<Option<usize>, Cause> {
        while self.look_ahead(stream, from + 1)? {
            let ahead = self.streams.input(stream)?.ahead();
            if let Some(distance) = ahead[from..].iter().position(|&byte| wanted(byte)) {
                return Ok(Some(from + distance));
            }
            from = ahead.len();
        }
        Ok(None)
    }

    /// The length of the next term with its full stop, or of all that is left if it has none.
    fn full_stop(&mut self, stream: u32) -> Result<usize, Cause> {
        let mut searched = 0;
        while let Some(dot) = self.find(stream, searched, |byte| byte == b'.')? {
            // Only the byte after a dot tells a full stop from a decimal point.
            let is_last = !self.look_ahead(stream, dot + 2)?;
            // A window that doubles keeps the work linear, in many short terms or one long one.
            let ahead = self.streams.input(stream)?.ahead();
            let window = &ahead[..ahead.len().min(2 * (dot + 1))];
            match term_end(window) {
                Some(end) if end < window.len() || is_last => return Ok(end),
                _ => searched = (dot + 1).max(window.len() - 1),
            }
        }
        Ok(self.streams.input(stream)?.ahead().len())
    }

    fn skip_blank_rest(&mut self, stream: u32) -> Result<(), Cause> {
        let end = self.find(stream, 0, |byte| !b" \t\r".contains(&byte))?;
        let input = self.streams.input(stream)?;
        match end {
            Some(end) if input.ahead()[end] == b'\n' => input.take(end + 1),
            Some(_) => return Ok(()),
            None => input.take(usize::MAX),
        };
        Ok(())
    }
}

/// A copy in which each term has the same id, and each variable a number higher by `distance`.
fn shift_variables(terms: &Terms, distance: u32) -> Terms {
    let mut copy = Terms::default();
    for id in (0..terms.len() as u32).map(TermId) {
        match terms.node(id) {
            Node::Var(var) => copy.add(Node::Var(VarId(var.0 + distance))),
            Node::Str(run) => copy.add_string(terms.bytes(run)),
            Node::App(head, args) => {
                let args = copy.add_list(terms.list(args));
                copy.add(Node::App(head, args))
            }
            other => copy.add(other),
        };
    }
    copy
}
