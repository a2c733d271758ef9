//! Every name in one file, with what it stands for.

use hashbrown::HashMap;

use super::super::infer::Typed;
use super::super::vocabulary::Space;
use super::Survey;
use super::statements::{extent, is_name, keyword, statements, stopped};
use crate::syntax::{
    Expr, ExprId, Keyword, Kind, Source, Span, Token, Tree, is_reserved, parse_term,
};

/// One occurrence of a name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mention {
    pub span: Span,
    pub referent: Referent,
    pub kind: MentionKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Referent {
    Constant,
    /// A kind or an abbreviation.
    Kind,
    Module,
    /// An index into the locals of its file.
    Local(usize),
}

/// What an occurrence does with its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MentionKind {
    /// The name that a declaration is about, or that an abstraction binds.
    Declares,
    /// The predicate that a clause is for.
    Defines,
    /// Any other.
    Uses,
}

/// A name that means nothing outside its statement.
pub(super) struct Local {
    pub sort: LocalSort,
    pub first: Span,
    /// The text in which it can be named.
    pub reach: Span,
    /// Known if its clause is well typed.
    pub ty: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum LocalSort {
    Variable,
    Bound,
    TypeVariable,
}

#[derive(Default)]
pub(super) struct Mentions {
    /// In the order of the text.
    pub list: Vec<Mention>,
    pub locals: Vec<Local>,
    pub statements: Vec<Vec<Token>>,
}

impl Referent {
    pub(super) fn space(self) -> Option<Space> {
        match self {
            Referent::Constant => Some(Space::Constants),
            Referent::Kind => Some(Space::Kinds),
            Referent::Module | Referent::Local(_) => None,
        }
    }
}

impl Mentions {
    pub fn new(survey: &Survey, file: u32) -> Mentions {
        let mut gatherer = Gatherer {
            survey,
            source: survey.source(file),
            found: Mentions::default(),
            variables: HashMap::new(),
        };
        statements(gatherer.source).for_each(|tokens| gatherer.statement(tokens));
        gatherer.found
    }
}

/// What a constant stands for in a statement that starts with `keyword`, after the tokens `before`.
/// In `type z, one nat`, the names that follow the keyword or a comma are the listed ones.
pub(super) fn place_in_declaration(keyword: Keyword, before: &[Token]) -> (Referent, MentionKind) {
    let is_listed = match before {
        [_] => true,
        [_, opener] if opener.kind == Kind::OpenParen => true,
        _ => before.last().is_some_and(|last| last.kind == Kind::Comma),
    };
    match keyword {
        Keyword::Module | Keyword::Sig => (Referent::Module, MentionKind::Declares),
        Keyword::Preamble(_) => (Referent::Module, MentionKind::Uses),
        _ if !is_listed => (Referent::Kind, MentionKind::Uses),
        Keyword::Kind | Keyword::LocalKind | Keyword::TypeAbbrev => {
            (Referent::Kind, MentionKind::Declares)
        }
        _ => (Referent::Constant, MentionKind::Declares),
    }
}

struct Gatherer<'a> {
    survey: &'a Survey,
    source: &'a Source,
    found: Mentions,
    /// The locals of the current statement that are told apart by name alone.
    variables: HashMap<(LocalSort, &'a str), usize>,
}

impl Gatherer<'_> {
    fn statement(&mut self, statement: Vec<Token>) {
        let (survey, file, tokens) = (self.survey, self.source.file, &statement[..]);
        self.variables.clear();
        if let Some(keyword) = keyword(tokens) {
            self.declaration(keyword, tokens);
        } else if let Some(typed) = survey.infer(tokens) {
            self.typed_clause(tokens, typed);
        } else {
            match parse_term(self.source, &stopped(tokens), &|name| {
                survey.fixity(file, name)
            }) {
                Ok((tree, root)) => self.clause(tokens, &tree, root),
                Err(_) => self.unparsed_clause(tokens),
            }
        }
        self.found.statements.push(statement);
    }

    fn add(&mut self, span: Span, (referent, kind): (Referent, MentionKind)) {
        self.found.list.push(Mention {
            span,
            referent,
            kind,
        });
    }

    fn add_local(&mut self, sort: LocalSort, first: Span, reach: Span) -> usize {
        self.found.locals.push(Local {
            sort,
            first,
            reach,
            ty: None,
        });
        self.found.locals.len() - 1
    }

    /// The variable of the current statement that is written at `span`. Each `_` is a new one.
    fn variable(&mut self, sort: LocalSort, span: Span, statement: &[Token]) -> Referent {
        let key = (sort, self.source.slice(span));
        let known = self.variables.get(&key).copied().filter(|_| key.1 != "_");
        let index = known.unwrap_or_else(|| self.add_local(sort, span, extent(statement)));
        self.variables.insert(key, index);
        Referent::Local(index)
    }

    fn in_type(&mut self, token: Token, statement: &[Token]) -> (Referent, MentionKind) {
        let referent = match token.kind {
            Kind::Variable => self.variable(LocalSort::TypeVariable, token.span, statement),
            _ => Referent::Kind,
        };
        (referent, MentionKind::Uses)
    }

    fn declaration(&mut self, keyword: Keyword, tokens: &[Token]) {
        for (index, &token) in tokens.iter().enumerate().filter(|(_, one)| is_name(one)) {
            let mut meaning = place_in_declaration(keyword, &tokens[..index]);
            if token.kind == Kind::Variable && meaning.0 != Referent::Module {
                meaning = self.in_type(token, tokens);
            }
            self.add(token.span, meaning);
        }
    }

    fn typed_clause(&mut self, tokens: &[Token], mut typed: Typed) {
        let first_local = self.found.locals.len();
        self.clause(tokens, &typed.tree, typed.root);
        let variables =
            (0..typed.tree.variables.len() as u32).map(|index| typed.variable_types.offset(index));
        let types = Vec::from_iter(variables.chain(typed.binder_types.iter().copied()));
        let shown = typed.store.show_all(&self.survey.catalogue.lexicon, &types);
        for (local, ty) in self.found.locals[first_local..].iter_mut().zip(shown) {
            local.ty = Some(ty);
        }
    }

    /// Its first locals are the variables of the tree and then its binders, in the tree's order.
    fn clause(&mut self, tokens: &[Token], tree: &Tree, root: ExprId) {
        let (whole, first_variable) = (extent(tokens), self.found.locals.len());
        for variable in &tree.variables {
            self.add_local(LocalSort::Variable, variable.first, whole);
        }
        let first_binder = self.found.locals.len();
        for _ in &tree.binders {
            self.add_local(LocalSort::Bound, whole, whole);
        }
        let mut by_start = HashMap::new();
        for id in tree.ids() {
            let span = tree.span(id);
            let meaning = match tree[id] {
                Expr::Constant => (Referent::Constant, MentionKind::Uses),
                Expr::Variable(index) => (
                    Referent::Local(first_variable + index as usize),
                    MentionKind::Uses,
                ),
                Expr::Bound(binder) => (
                    Referent::Local(first_binder + binder.0 as usize),
                    MentionKind::Uses,
                ),
                Expr::Lambda(binder, _) => {
                    let index = first_binder + binder.0 as usize;
                    let name = tokens.partition_point(|token| token.span.start < span.start);
                    let local = &mut self.found.locals[index];
                    (local.first, local.reach) = (tokens[name].span, span);
                    (Referent::Local(index), MentionKind::Declares)
                }
                _ => continue,
            };
            by_start.insert(span.start, meaning);
        }
        for head in heads(self.source, tree, root) {
            by_start.insert(head.start, (Referent::Constant, MentionKind::Defines));
        }
        for &token in tokens.iter().filter(|token| is_name(token)) {
            // A name that is no node of the tree is part of an annotation.
            let in_term = by_start.get(&token.span.start).copied();
            let meaning = in_term.unwrap_or_else(|| self.in_type(token, tokens));
            self.add(token.span, meaning);
        }
    }

    /// Without a tree, a binder reaches to the bracket that closes around it, and an annotation
    /// to the next bracket, backslash, comma or built-in operator.
    fn unparsed_clause(&mut self, tokens: &[Token]) {
        let mut binders: Vec<(&str, usize, usize)> = Vec::new();
        let (mut depth, mut annotation_depth) = (0usize, None);
        for (index, &token) in tokens.iter().enumerate() {
            let name = self.source.slice(token.span);
            match token.kind {
                Kind::OpenParen | Kind::OpenBracket => depth += 1,
                Kind::CloseParen | Kind::CloseBracket => {
                    depth = depth.saturating_sub(1);
                    annotation_depth.take_if(|&mut opened| opened > depth);
                    let is_binder = tokens
                        .get(index + 1)
                        .is_some_and(|next| next.kind == Kind::Backslash);
                    if let Some(last) = binders.last_mut().filter(|_| is_binder) {
                        last.2 = depth;
                    }
                    while let Some((_, local, _)) = binders.pop_if(|binder| binder.2 > depth) {
                        self.found.locals[local].reach.end = token.span.start;
                    }
                }
                Kind::Colon => annotation_depth = Some(depth),
                Kind::Backslash | Kind::Comma | Kind::Bar => annotation_depth = None,
                Kind::Constant if is_reserved(name) => annotation_depth = None,
                _ => {}
            }
            if !is_name(&token) {
                continue;
            }
            let meaning = if annotation_depth.is_some() {
                self.in_type(token, tokens)
            } else if binds(&tokens[index + 1..]) {
                let local = self.add_local(LocalSort::Bound, token.span, extent(&tokens[index..]));
                binders.push((name, local, depth));
                (Referent::Local(local), MentionKind::Declares)
            } else if let Some(&(_, local, _)) = binders.iter().rfind(|binder| binder.0 == name) {
                (Referent::Local(local), MentionKind::Uses)
            } else if token.kind == Kind::Variable {
                (
                    self.variable(LocalSort::Variable, token.span, tokens),
                    MentionKind::Uses,
                )
            } else if index == 0 && !is_reserved(name) {
                (Referent::Constant, MentionKind::Defines)
            } else {
                (Referent::Constant, MentionKind::Uses)
            };
            self.add(token.span, meaning);
        }
    }
}

/// Whether the tokens after a name make it a binder: `\`, or `: T\`, or `: T)\`.
fn binds(after: &[Token]) -> bool {
    let is_in_type = |token: &&Token| {
        is_name(token)
            || matches!(
                token.kind,
                Kind::OpenParen | Kind::CloseParen | Kind::Keyword(_)
            )
    };
    let next = match after {
        [colon, rest @ ..] if colon.kind == Kind::Colon => rest.iter().find(|one| !is_in_type(one)),
        _ => after.first(),
    };
    next.is_some_and(|token| token.kind == Kind::Backslash)
}

/// The predicates that a clause is for: `p` and `q` in `pi x\ (p x & q x :- r x)`.
fn heads(source: &Source, tree: &Tree, root: ExprId) -> Vec<Span> {
    let (mut to_do, mut heads) = (vec![root], Vec::new());
    while let Some(id) = to_do.pop() {
        let (head, arguments) = tree.spine(id);
        match (tree[head], source.slice(tree.span(head)), arguments) {
            (Expr::Constant, ":-", &[part, _])
            | (Expr::Constant, "=>", &[_, part])
            | (Expr::Constant, "pi", &[part])
            | (Expr::Lambda(_, part) | Expr::Annotated(part, _), ..) => to_do.push(part),
            (Expr::Constant, "," | "&", parts) => to_do.extend(parts),
            (Expr::Constant, ..) => heads.push(tree.span(head)),
            (Expr::Apply(..), ..) => to_do.push(head),
            _ => {}
        }
    }
    heads
}
