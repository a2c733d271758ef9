//! Terms as the embedding program builds them: by name, and not yet checked.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{TermId, VarId};

/// A term built in Rust, to be a parameter of a [`Prepared`](crate::Prepared) query or a result of
/// a [`Call`](crate::Call). Its names are looked up, and its types checked, where it is used.
///
/// Numbers, strings and a [`Term`](crate::Term) convert with `into`. A clone shares the term.
///
/// ```
/// use lamprey::TermBuf;
///
/// // x\ [x + 1]
/// let sum = TermBuf::constant("+", [TermBuf::bound("x", []), 1.into()]);
/// let function = TermBuf::abstraction("x", TermBuf::list([sum]));
/// ```
#[derive(Clone)]
pub struct TermBuf(Arc<BufNode>);

struct BufNode {
    head: BufHead,
    parts: Vec<TermBuf>,
    has_copies: bool,
}

#[derive(Debug)]
pub(crate) enum BufHead {
    Int(i64),
    Real(f64),
    String(Box<[u8]>),
    Constant(Box<str>),
    Variable(Box<str>),
    Bound(Box<str>),
    /// Its one part is the body. A copied abstraction has no name.
    Abstraction(Option<Box<str>>),
    /// Its parts are the elements.
    List,
    /// A bound variable in a copied term, by its de Bruijn index.
    Index(u32),
    /// The head of this term of an answer or a call.
    Copied(Provenance, TermId, CopiedHead),
}

/// What a copied head means anywhere but in the call that it came from.
#[derive(Debug)]
pub(crate) enum CopiedHead {
    Constant(Box<str>),
    Variable(VarId),
    /// It means nothing there. This is what a message calls it.
    Local(&'static str),
}

/// Tells one answer, or one call of a Rust predicate, from every other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Provenance(u64);

impl Provenance {
    pub fn unique() -> Provenance {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Provenance(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl TermBuf {
    /// A constant that a query could name, applied to its arguments. The name is never parsed.
    pub fn constant(name: &str, arguments: impl IntoIterator<Item = TermBuf>) -> TermBuf {
        TermBuf::new(BufHead::Constant(name.into()), arguments)
    }

    /// A new logic variable, applied to its arguments. One name is one variable throughout the
    /// parameters of a run, or the results of an answer. It is never a variable of the query's text.
    pub fn variable(name: &str, arguments: impl IntoIterator<Item = TermBuf>) -> TermBuf {
        TermBuf::new(BufHead::Variable(name.into()), arguments)
    }

    /// `name\ body`. Any string will do as the name, which only [`bound`](TermBuf::bound) sees.
    pub fn abstraction(name: &str, body: TermBuf) -> TermBuf {
        TermBuf::new(BufHead::Abstraction(Some(name.into())), [body])
    }

    /// The variable of the nearest enclosing abstraction with this name, applied to its arguments.
    pub fn bound(name: &str, arguments: impl IntoIterator<Item = TermBuf>) -> TermBuf {
        TermBuf::new(BufHead::Bound(name.into()), arguments)
    }

    /// A list that ends in `nil`.
    pub fn list<T: Into<TermBuf>>(elements: impl IntoIterator<Item = T>) -> TermBuf {
        TermBuf::new(BufHead::List, elements.into_iter().map(T::into))
    }

    pub(crate) fn new(head: BufHead, parts: impl IntoIterator<Item = TermBuf>) -> TermBuf {
        let parts = Vec::from_iter(parts);
        let is_copy = matches!(head, BufHead::Copied(..));
        TermBuf(Arc::new(BufNode {
            has_copies: is_copy || parts.iter().any(TermBuf::has_copies),
            head,
            parts,
        }))
    }

    pub(crate) fn head(&self) -> &BufHead {
        &self.0.head
    }

    pub(crate) fn parts(&self) -> &[TermBuf] {
        &self.0.parts
    }

    /// Whether a constant or variable in it comes from an answer or a call.
    pub(crate) fn has_copies(&self) -> bool {
        self.0.has_copies
    }

    /// A number that its clones share, if it is compound and has any.
    pub(crate) fn sharing(&self) -> Option<usize> {
        let is_shared = !self.parts().is_empty() && Arc::strong_count(&self.0) > 1;
        is_shared.then(|| Arc::as_ptr(&self.0).addr())
    }
}

/// Empties each part before it is dropped, so that a deep term needs no deep recursion.
impl Drop for BufNode {
    fn drop(&mut self) {
        while let Some(part) = self.parts.pop() {
            if let Some(mut node) = Arc::into_inner(part.0) {
                self.parts.append(&mut node.parts);
            }
        }
    }
}

/// Shows only the outermost layer, since the rest may be of any depth.
impl fmt::Debug for TermBuf {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("TermBuf")
            .field("head", self.head())
            .finish_non_exhaustive()
    }
}

impl From<i64> for TermBuf {
    fn from(value: i64) -> TermBuf {
        TermBuf::new(BufHead::Int(value), [])
    }
}

impl From<f64> for TermBuf {
    fn from(value: f64) -> TermBuf {
        TermBuf::new(BufHead::Real(value), [])
    }
}

/// A string, which need not be UTF-8.
impl From<&[u8]> for TermBuf {
    fn from(bytes: &[u8]) -> TermBuf {
        TermBuf::new(BufHead::String(bytes.into()), [])
    }
}

impl From<&str> for TermBuf {
    fn from(text: &str) -> TermBuf {
        text.as_bytes().into()
    }
}

impl From<String> for TermBuf {
    fn from(text: String) -> TermBuf {
        text.as_bytes().into()
    }
}
