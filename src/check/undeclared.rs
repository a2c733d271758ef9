//! Constants that are used and never declared: one error for each, with the declaration that its
//! uses imply.
//!
//! The statements that use them are typed again, all in one store, with a new type variable for
//! each use. From `barks 1.` and `p X :- barks X.` that gives `int -> o` twice. The types of the
//! uses are then unified, or generalised where they clash.

use hashbrown::HashMap;

use super::arena::ARROW;
use super::catalogue::Catalogue;
use super::explain::Reason;
use super::infer::Typist;
use super::missing::{Missing, undeclared};
use super::resolve::Context;
use super::rules::Inference;
use super::store::{Clash, Store, Ty};
use super::vocabulary::Space;
use crate::syntax::{Kind, Log, Source, Span, Token, is_sign};
use crate::typed::{Fixity, Form};

/// How many tokens are kept to work the types out from.
const MOST_TOKENS: usize = 10_000;
/// More names than any log shows.
const MOST_NAMES: usize = 1001;
/// The fixity that is proposed: tighter than `=`, and looser than `::` and arithmetic.
const LIKELY_FIXITY: Fixity = Fixity {
    form: Form::InfixLeft,
    precedence: 135,
};

#[derive(Default)]
pub(super) struct Undeclared<'a> {
    names: HashMap<&'a str, Uses>,
    statements: Vec<Vec<Token>>,
    kept_tokens: usize,
}

struct Uses {
    first: Span,
    count: usize,
    starts_a_statement: bool,
    /// Whether it is made of signs, and has stood where only an operator makes sense.
    is_infix: bool,
}

impl<'a> Undeclared<'a> {
    /// Notes the undeclared names that a statement uses.
    pub fn note(&mut self, source: &'a Source, tokens: &[Token], uses: impl Iterator<Item = Span>) {
        for at in uses {
            let name = source.slice(at);
            if self.names.len() == MOST_NAMES && !self.names.contains_key(name) {
                continue;
            }
            let before = &tokens[..tokens.partition_point(|token| token.span < at)];
            let after = tokens.get(before.len() + 1);
            let uses = self.names.entry(name).or_insert_with(|| Uses {
                first: at,
                count: 0,
                starts_a_statement: false,
                is_infix: name.chars().all(is_sign)
                    && before
                        .last()
                        .is_some_and(|&last| ends_operand(source, last))
                    && after.is_some_and(|&next| starts_operand(source, next)),
            });
            uses.count += 1;
            uses.starts_a_statement |= before.is_empty();
        }
        if self.kept_tokens + tokens.len() <= MOST_TOKENS {
            self.kept_tokens += tokens.len();
            self.statements.push(tokens.to_vec());
        }
    }

    pub fn report(self, catalogue: &'a Catalogue, context: Context<'a>, log: &mut Log) {
        if self.names.is_empty() {
            return;
        }
        let mut types = self.implied_types(catalogue, context);
        let mut names = Vec::from_iter(&self.names);
        names.sort_unstable_by_key(|(_, uses)| uses.first);
        for (name, uses) in names {
            let missing = Missing {
                space: Space::Constants,
                at: uses.first,
                ty: types.remove(name),
                fixity: uses.is_infix.then_some(LIKELY_FIXITY),
                is_defined: uses.starts_a_statement && context.source.is_file(),
                uses: uses.count,
            };
            undeclared(context, &missing, log);
        }
    }

    fn implied_types(
        &self,
        catalogue: &'a Catalogue,
        context: Context<'a>,
    ) -> HashMap<&'a str, String> {
        let mut typist = Typist::new((catalogue, context.vocabulary), context.source);
        let fixity = |name: &str| match context.constant(name) {
            Some(entry) => entry.fixity(),
            None => self.names.get(name)?.is_infix.then_some(LIKELY_FIXITY),
        };
        for tokens in &self.statements {
            if typist.parse(tokens, &fixity).is_ok() {
                let is_clause = context.source.is_file();
                let role = if is_clause {
                    Reason::Clause
                } else {
                    Reason::Query
                };
                Inference::run(&mut typist, role, None);
            }
        }
        let (store, mut types) = (&mut typist.term.store, HashMap::new());
        let mut clashing = Vec::new();
        for &(word, ty) in &typist.agenda.guesses {
            match store.unify(*types.entry(word).or_insert(ty), ty) {
                // A use with another number of arguments is more likely a second mistake.
                Ok(()) | Err(Clash::Different(ARROW, _) | Clash::Different(_, ARROW)) => {}
                Err(_) => clashing.push((word, ty)),
            }
        }
        for (word, ty) in clashing {
            let general = Generaliser::new(store).common(types[&word], ty);
            types.insert(word, general);
        }
        let shown = types.into_iter().filter_map(|(word, ty)| {
            let [text] = store.show(context.lexicon, [ty]);
            let is_whole = store.exhaustion.is_none() && !text.ends_with("...");
            is_whole.then_some((typist.reader.spelling(word)?, text))
        });
        shown.collect()
    }
}

fn is_word(source: &Source, token: Token) -> bool {
    token.kind == Kind::Constant && source.slice(token.span).starts_with(char::is_alphabetic)
}

fn is_leaf(source: &Source, token: Token) -> bool {
    matches!(
        token.kind,
        Kind::Variable | Kind::Int | Kind::Real | Kind::String
    ) || is_word(source, token)
}

fn ends_operand(source: &Source, token: Token) -> bool {
    matches!(token.kind, Kind::CloseParen | Kind::CloseBracket) || is_leaf(source, token)
}

fn starts_operand(source: &Source, token: Token) -> bool {
    matches!(token.kind, Kind::OpenParen | Kind::OpenBracket) || is_leaf(source, token)
}

/// Finds a type of which two others are instances: `A -> A -> o` for `int -> int -> o` and
/// `string -> string -> o`.
struct Generaliser<'s, 'a> {
    store: &'s mut Store<'a>,
    /// The variable that stands for each pair of types that differ.
    variables: HashMap<(Ty, Ty), Ty>,
    /// A type that needs more steps is too long to show, or is circular.
    steps_left: u32,
}

impl<'s, 'a> Generaliser<'s, 'a> {
    fn new(store: &'s mut Store<'a>) -> Self {
        Generaliser {
            store,
            variables: HashMap::new(),
            steps_left: 100,
        }
    }

    fn common(&mut self, left: Ty, right: Ty) -> Ty {
        let (left, right) = (self.store.find(left), self.store.find(right));
        match (self.store.view(left), self.store.view(right)) {
            (None, _) | (_, None) => left,
            _ if left == right => left,
            (Some(one), Some(other)) if one.kind == other.kind && one.arity < self.steps_left => {
                self.steps_left -= one.arity;
                let args = Vec::from_iter((0..one.arity).map(|index| {
                    self.common(
                        self.store.argument(one, index),
                        self.store.argument(other, index),
                    )
                }));
                self.store.construct(one.kind, &args)
            }
            _ => *self
                .variables
                .entry((left, right))
                .or_insert_with(|| self.store.fresh(1)),
        }
    }
}
