//! Terms as text: the syntax of `.lam` files, and Graphviz drawings.

mod dot;
mod lexer;
mod parser;
mod print;

use std::ops::Range;

use hashbrown::HashMap;

pub use dot::Drawing;
pub use parser::parse;
pub use print::print;

use super::Leaf;

/// The free names of a term, which are its leaves.
#[derive(Clone, Debug)]
pub struct FreeNames {
    spellings: Vec<String>,
    leaves: HashMap<String, Leaf>,
}

impl Default for FreeNames {
    /// Starts with the leaves that [`super::ski`] takes for its combinators.
    fn default() -> FreeNames {
        let mut names = FreeNames {
            spellings: Vec::new(),
            leaves: HashMap::new(),
        };
        for combinator in ["S", "K", "I"] {
            names.leaf(combinator);
        }
        names
    }
}

impl FreeNames {
    fn leaf(&mut self, name: &str) -> Leaf {
        *self.leaves.entry_ref(name).or_insert_with(|| {
            self.spellings.push(name.to_owned());
            Leaf(self.spellings.len() as u32 - 1)
        })
    }

    fn spelling(&self, leaf: Leaf) -> &str {
        &self.spellings[leaf.0 as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub span: Range<usize>,
    pub message: String,
}
