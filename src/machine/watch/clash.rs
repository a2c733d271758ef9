//! Finding where two terms of a sketch cannot be unified.
//!
//! The machine's unifier only says no, and its indexes never show most clauses to it. This one works
//! on sketches, after the run, and says why. Whatever it cannot judge it lets pass: an omission, or a
//! variable applied to terms that are no pattern. So a clash that it reports is a real one.

use super::sketch::{OMISSION, Sketch};
use crate::term::Level;
use crate::typed::{ConstId, Node, Program, TermId, VarId, Visibility};

/// Sketches are small, but their variables can share terms, which then unfold to any size.
const MOST_STEPS: u32 = 20_000;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// The two terms start with different constants.
    Constants,
    /// The left term is a variable, and the right one holds it.
    Occurs,
    /// The left term is a variable, and the right one a `pi` constant or a bound variable.
    Scope,
    /// The left term is a variable, and the right one a constant that a module hides from it.
    Hidden,
}

#[derive(Clone, Copy)]
pub(super) struct Clash {
    pub kind: Kind,
    pub pair: Pair,
}

/// Two terms under so many abstractions.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub left: TermId,
    pub right: TermId,
    pub binders: u32,
    /// Which argument of the goal they are in, from 1. It is 0 for the goal itself.
    pub argument: usize,
    pub is_type: bool,
}

pub(super) struct Matcher<'a> {
    program: &'a Program,
    sketch: &'a Sketch,
    /// The level at which the hidden constants of imported modules are taken to be.
    import_level: Level,
    /// By variable.
    values: Vec<Option<TermId>>,
    levels: Vec<Level>,
    terms: Vec<Pair>,
    /// These wait, so that a type is blamed only if nothing that the user can see is wrong.
    types: Vec<Pair>,
    /// How many pairs have been compared.
    pub steps: u32,
}

impl<'a> Matcher<'a> {
    pub fn new(program: &'a Program, sketch: &'a Sketch, import_level: Level) -> Matcher<'a> {
        Matcher {
            program,
            sketch,
            import_level,
            values: vec![None; sketch.unknowns.len()],
            levels: sketch.unknowns.iter().map(|var| var.level).collect(),
            terms: Vec::new(),
            types: Vec::new(),
            steps: 0,
        }
    }

    pub fn value_of(&self, var: VarId) -> Option<TermId> {
        self.values[var.0 as usize]
    }

    fn resolve(&self, mut term: TermId) -> TermId {
        while let Node::Var(var) = self.sketch.terms.node(term)
            && let Some(value) = self.value_of(var)
        {
            term = value;
        }
        term
    }

    pub fn unify(&mut self, left: TermId, right: TermId) -> Result<(), Clash> {
        self.terms.push(Pair {
            left,
            right,
            binders: 0,
            argument: 0,
            is_type: false,
        });
        while let Some(pair) = self.terms.pop().or_else(|| self.types.pop())
            && self.steps < MOST_STEPS
        {
            self.steps += 1;
            let (left, right) = (self.resolve(pair.left), self.resolve(pair.right));
            self.compare(Pair {
                left,
                right,
                ..pair
            })?;
        }
        Ok(())
    }

    fn compare(&mut self, pair: Pair) -> Result<(), Clash> {
        let terms = &self.sketch.terms;
        let turned = Pair {
            left: pair.right,
            right: pair.left,
            ..pair
        };
        match (terms.spine(pair.left), terms.spine(pair.right)) {
            ((Node::Var(OMISSION), _), _) | (_, (Node::Var(OMISSION), _)) => {}
            ((Node::Var(left), _), (Node::Var(right), _)) if left == right => {}
            // The clause's variable is the one to bind, so that messages have the goal's names.
            (_, (Node::Var(var), [])) => self.solve(var, turned)?,
            ((Node::Var(var), _), _) => self.solve(var, pair)?,
            (_, (Node::Var(var), _)) => self.solve(var, turned)?,
            ((Node::Lam(left), _), (Node::Lam(right), _)) => self.terms.push(Pair {
                left,
                right,
                binders: pair.binders + 1,
                ..pair
            }),
            ((Node::Lam(_), _), _) | (_, (Node::Lam(_), _)) => {}
            ((Node::Str(left), _), (Node::Str(right), _))
                if terms.bytes(left) == terms.bytes(right) => {}
            ((left, lefts), (right, rights)) if left == right && lefts.len() == rights.len() => {
                let carried = match left {
                    Node::Const(id) => self.program.constant(id).carried as usize,
                    _ => 0,
                };
                for (position, (&left, &right)) in lefts.iter().zip(rights).enumerate().rev() {
                    let is_type = pair.is_type || position < carried;
                    let argument = match pair.argument {
                        0 if !is_type => position - carried + 1,
                        outer => outer,
                    };
                    let agenda = if is_type {
                        &mut self.types
                    } else {
                        &mut self.terms
                    };
                    agenda.push(Pair {
                        left,
                        right,
                        argument,
                        is_type,
                        ..pair
                    });
                }
            }
            _ => {
                let kind = Kind::Constants;
                return Err(Clash { kind, pair });
            }
        }
        Ok(())
    }

    /// Solves a pair whose left term is `var`, perhaps with arguments.
    fn solve(&mut self, var: VarId, pair: Pair) -> Result<(), Clash> {
        let terms = &self.sketch.terms;
        let args = terms.spine(pair.left).1.iter();
        let args = Vec::from_iter(args.map(|&arg| terms.node(self.resolve(arg))));
        let is_atom = |arg: &Node| matches!(arg, Node::Fresh(_) | Node::Bound(_));
        if self.value_of(var).is_some() || !args.iter().all(is_atom) {
            return Ok(());
        }
        let (level, mut parts) = (self.levels[var.0 as usize], vec![(pair.right, 0)]);
        let mut is_closed = true;
        while let Some((part, inner)) = parts.pop() {
            self.steps += 1;
            if self.steps > MOST_STEPS {
                return Ok(());
            }
            let part = self.resolve(part);
            let head = match terms.node(part) {
                Node::App(head, _) => head,
                _ => part,
            };
            let (node, others) = terms.spine(part);
            let (kind, right) = match node {
                Node::Lam(body) => {
                    parts.push((body, inner + 1));
                    continue;
                }
                Node::Var(other) if other == var && others.is_empty() => (Kind::Occurs, pair.right),
                // It could drop its arguments, so there is no need to look at them.
                Node::Var(other) => {
                    is_closed &= others.is_empty() || pair.binders == 0 && other != var;
                    if args.is_empty() && other != OMISSION {
                        let own = &mut self.levels[other.0 as usize];
                        *own = level.min(*own);
                    }
                    continue;
                }
                Node::Fresh(made) if made > level.0 && !args.contains(&node) => (Kind::Scope, head),
                Node::Bound(index)
                    if index > inner && !args.contains(&Node::Bound(index - inner)) =>
                {
                    (Kind::Scope, head)
                }
                Node::Const(id) if self.level_of(id) > level => (Kind::Hidden, head),
                _ => {
                    parts.extend(others.iter().rev().map(|&other| (other, inner)));
                    continue;
                }
            };
            let binders = pair.binders + if right == head { inner } else { 0 };
            let pair = Pair {
                right,
                binders,
                ..pair
            };
            return Err(Clash { kind, pair });
        }
        if args.is_empty() && is_closed {
            self.values[var.0 as usize] = Some(pair.right);
        }
        Ok(())
    }

    fn level_of(&self, constant: ConstId) -> Level {
        match self.program.constant(constant).visibility {
            Visibility::Exported => Level::QUERY,
            Visibility::Hidden => Level::HIDDEN,
            Visibility::Imported(_) => self.import_level,
        }
    }
}
