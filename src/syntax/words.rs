//! The spellings that a text uses, numbered as they are met, and what each means to the parser.

use std::ops::{Index, IndexMut};

use hashbrown::HashMap;

use super::{BinderId, Kind, Source, Token};
use crate::typed::Fixity;

/// A spelling, and what it means where the parser is.
#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub text: &'a str,
    pub fixity: Option<Fixity>,
    pub binder: Option<BinderId>,
    pub variable: Option<u32>,
}

pub(super) struct Words<'a> {
    source: &'a Source,
    list: Vec<Word<'a>>,
    /// Most names have at most eight bytes, and those are hashed and compared as one integer.
    short: HashMap<u64, u32>,
    long: HashMap<&'a str, u32>,
}

impl<'a> Words<'a> {
    pub fn new(source: &'a Source) -> Words<'a> {
        Words {
            source,
            list: Vec::new(),
            short: HashMap::new(),
            long: HashMap::new(),
        }
    }

    pub fn spelling(&self, number: u32) -> Option<&'a str> {
        self.list.get(number as usize).map(|word| word.text)
    }

    /// The number of the name `token`. `fixity` is asked only about a new constant.
    #[inline(always)]
    pub fn number(&mut self, token: Token, fixity: &dyn Fn(&str) -> Option<Fixity>) -> u32 {
        let known = match self.packed(token) {
            Some(key) => self.short.get(&key),
            None => self.long.get(self.source.slice(token.span)),
        };
        known.copied().unwrap_or_else(|| self.add(token, fixity))
    }

    /// The bytes of a short name. No name holds a zero byte, so no two have the same.
    #[inline(always)]
    fn packed(&self, token: Token) -> Option<u64> {
        let unused = 8u32.checked_sub(token.span.end - token.span.start)?;
        let rest = &self.source.text.as_bytes()[token.span.start as usize..];
        let bytes = rest
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0)));
        Some(u64::from_le_bytes(bytes) & u64::MAX >> (8 * unused))
    }

    #[cold]
    fn add(&mut self, token: Token, fixity: &dyn Fn(&str) -> Option<Fixity>) -> u32 {
        let (text, number) = (self.source.slice(token.span), self.list.len() as u32);
        match self.packed(token) {
            Some(key) => self.short.insert(key, number),
            None => self.long.insert(text, number),
        };
        self.list.push(Word {
            text,
            fixity: (token.kind != Kind::Variable)
                .then(|| fixity(text))
                .flatten(),
            binder: None,
            variable: None,
        });
        number
    }
}

impl<'a> Index<u32> for Words<'a> {
    type Output = Word<'a>;

    fn index(&self, number: u32) -> &Word<'a> {
        &self.list[number as usize]
    }
}

impl IndexMut<u32> for Words<'_> {
    fn index_mut(&mut self, number: u32) -> &mut Self::Output {
        &mut self.list[number as usize]
    }
}
