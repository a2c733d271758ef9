//! The surface tree of one clause, query or term. It is stored flat.

use std::ops::Index;

use super::{Span, TypeExprId, TypeExprs};

/// A node of a [`Tree`]. Its parts have smaller ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExprId(pub u32);

/// An index into [`Tree::binders`]. No two abstractions share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BinderId(pub u32);

/// A run of nodes; see [`Tree::list`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Exprs {
    start: u32,
    end: u32,
}

impl Exprs {
    pub fn len(self) -> u32 {
        self.end - self.start
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Expr {
    /// Its name is the text at its span.
    Constant,
    /// An index into [`Tree::variables`].
    Variable(u32),
    Bound(BinderId),
    Int(i64),
    Real(f64),
    /// A range of [`Tree::bytes`].
    String(u32, u32),
    Apply(ExprId, Exprs),
    Lambda(BinderId, ExprId),
    /// Elements, and the tail if one is written.
    List(Exprs, Option<ExprId>),
    Annotated(ExprId, TypeExprId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Binder {
    pub ty: Option<TypeExprId>,
    /// How many abstractions enclose this one in the source.
    pub depth: u32,
}

/// A variable that no abstraction binds. Each `_` is one of its own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    pub first: Span,
    pub uses: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Tree {
    nodes: Vec<(Expr, Span)>,
    lists: Vec<ExprId>,
    pub bytes: Vec<u8>,
    pub types: TypeExprs,
    pub binders: Vec<Binder>,
    /// In order of first occurrence.
    pub variables: Vec<Variable>,
    constants: Vec<(ExprId, u32)>,
    /// It has an annotation, or applies an abstraction or an application.
    needs_normalising: bool,
}

impl Index<ExprId> for Tree {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.nodes[id.0 as usize].0
    }
}

impl Tree {
    /// Empties it, and keeps its memory.
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.lists.clear();
        self.bytes.clear();
        self.binders.clear();
        self.variables.clear();
        self.constants.clear();
        self.needs_normalising = false;
    }

    /// Each constant, with the number that the [`super::TermReader`] gives its spelling.
    pub fn constants(&self) -> &[(ExprId, u32)] {
        &self.constants
    }

    pub fn needs_normalising(&self) -> bool {
        self.needs_normalising
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = ExprId> + use<> {
        (0..self.nodes.len() as u32).map(ExprId)
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.nodes[id.0 as usize].1
    }

    pub fn list(&self, run: Exprs) -> &[ExprId] {
        &self.lists[run.start as usize..run.end as usize]
    }

    pub fn element(&self, run: Exprs, index: u32) -> ExprId {
        self.lists[(run.start + index) as usize]
    }

    /// The head of `id` and its arguments.
    pub fn spine(&self, id: ExprId) -> (ExprId, &[ExprId]) {
        match self[id] {
            Expr::Apply(head, args) => (head, self.list(args)),
            _ => (id, &[]),
        }
    }

    #[inline]
    pub fn add_constant(&mut self, word: u32, span: Span) -> ExprId {
        let id = self.add(Expr::Constant, span);
        self.constants.push((id, word));
        id
    }

    #[inline]
    pub fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        self.needs_normalising |= match expr {
            Expr::Apply(head, _) => matches!(self[head], Expr::Apply(..) | Expr::Lambda(..)),
            _ => matches!(expr, Expr::Annotated(..)),
        };
        self.nodes.push((expr, span));
        ExprId(self.nodes.len() as u32 - 1)
    }

    #[inline]
    pub fn add_list(&mut self, ids: impl IntoIterator<Item = ExprId>) -> Exprs {
        let start = self.lists.len() as u32;
        self.lists.extend(ids);
        let end = self.lists.len() as u32;
        Exprs { start, end }
    }

    pub fn add_binder(&mut self, binder: Binder) -> BinderId {
        self.binders.push(binder);
        BinderId(self.binders.len() as u32 - 1)
    }

    pub fn apply(&mut self, head: ExprId, args: &[ExprId], span: Span) -> ExprId {
        let args = self.add_list(args.iter().copied());
        self.add(Expr::Apply(head, args), span)
    }
}
