//! Types as text, for messages and the prompt.

use super::arena::ARROW;
use super::catalogue::{Catalogue, Lexicon};
use super::store::{Store, Ty};
use crate::typed::{ConstId, TermId};

/// How many bytes of a type are shown.
const SHOWN_WIDTH: usize = 300;

impl Store<'_> {
    /// Writes types as a declaration would, with one naming of variables for all of them.
    pub fn show<const N: usize>(&mut self, lexicon: &Lexicon, types: [Ty; N]) -> [String; N] {
        let mut shown = self.show_all(lexicon, &types).into_iter();
        types.map(|_| shown.next().unwrap_or_default())
    }

    pub fn show_all(&mut self, lexicon: &Lexicon, types: &[Ty]) -> Vec<String> {
        self.show_named(&|kind| lexicon.spelling(kind), types)
    }

    /// The same, with these names for the kinds.
    pub fn show_named<'n>(&mut self, name: Naming<'_, 'n>, types: &[Ty]) -> Vec<String> {
        let mut printer = Printer {
            store: self,
            name,
            variables: Vec::new(),
            text: String::new(),
        };
        let shown = types.iter().map(|&ty| {
            printer.write(ty, Surroundings::Whole, 0);
            let mut text = std::mem::take(&mut printer.text);
            if text.len() > SHOWN_WIDTH {
                text.replace_range(SHOWN_WIDTH.., "...");
            }
            text
        });
        shown.collect()
    }
}

/// Writes a declared type that has so many variables.
pub(super) fn show_declared(catalogue: &Catalogue, ty: TermId, variables: u32) -> String {
    let mut store = Store::new(&catalogue.types);
    let first = store.fresh(variables);
    let ty = store.instantiate(ty, first);
    let [text] = store.show(&catalogue.lexicon, [ty]);
    text
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Surroundings {
    Whole,
    LeftOfArrow,
    Argument,
}

type Naming<'a, 'n> = &'a dyn Fn(ConstId) -> &'n str;

struct Printer<'a, 'd, 'n> {
    store: &'a mut Store<'d>,
    name: Naming<'a, 'n>,
    variables: Vec<Ty>,
    text: String,
}

impl Printer<'_, '_, '_> {
    fn write(&mut self, ty: Ty, surroundings: Surroundings, depth: usize) {
        if self.text.len().max(depth) > SHOWN_WIDTH {
            return;
        }
        let Some(made) = self.store.view(ty) else {
            return self.variable(ty);
        };
        let args = (0..made.arity).map(|index| self.store.argument(made, index));
        let (kind, args) = (made.kind, Vec::from_iter(args.take(SHOWN_WIDTH)));
        let is_bare = args.is_empty()
            || surroundings == Surroundings::Whole
            || surroundings == Surroundings::LeftOfArrow && kind != ARROW;
        self.text.push_str(if is_bare { "" } else { "(" });
        if let (ARROW, &[argument, result]) = (kind, &args[..]) {
            self.write(argument, Surroundings::LeftOfArrow, depth + 1);
            self.text.push_str(" -> ");
            self.write(result, Surroundings::Whole, depth + 1);
        } else {
            self.text.push_str((self.name)(kind));
            for arg in args {
                self.text.push(' ');
                self.write(arg, Surroundings::Argument, depth + 1);
            }
        }
        self.text.push_str(if is_bare { "" } else { ")" });
    }

    fn variable(&mut self, ty: Ty) {
        let ty = self.store.find(ty);
        let number = self
            .variables
            .iter()
            .position(|&known| known == ty)
            .unwrap_or_else(|| {
                self.variables.push(ty);
                self.variables.len() - 1
            });
        self.text.push(char::from(b'A' + (number % 26) as u8));
        if number >= 26 {
            self.text.push_str(&(number / 26).to_string());
        }
    }
}
