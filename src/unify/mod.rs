//! Unification up to α, β and η.
//!
//! First-order equations and Miller's patterns ("A Logic Programming Language with
//! Lambda-Abstraction, Function Variables, and Simple Unification") are solved at once. Any other
//! equation is delayed, and [`huet`] can then search for its solutions.
//!
//! Under a binder the two sides are compared with their de Bruijn indices loose.

mod admit;
mod delay;
mod flexible;
mod huet;
mod invert;
mod rigid;
mod types;

pub(crate) use delay::Pairs;

use crate::reduce::Reducer;
use crate::term::{Addr, Attempt, Cell, Fail, Flags, Level, Phase, Scope, Symbol, Tag};
use crate::typed::Visibility;

pub(crate) struct Unifier {
    pub reducer: Reducer,
    /// The current universe. No newer constant can be reached, except from a delayed pair.
    pub level: Level,
    /// The level at which each module that is in force was imported.
    pub import_levels: Vec<Level>,
    pub pairs: Pairs,
    /// How much of the trail has been searched for variables that pairs wait for.
    trail_seen: usize,
    /// Whether variables and `pi` constants have types, as Huet's search needs.
    typed: bool,
    /// No loose index in the pair at hand is higher than this.
    loose_bound: u32,
    agenda: Vec<rigid::Siblings>,
    visits: Vec<admit::Visit>,
    /// Structures that the current check has been through.
    passed: hashbrown::HashSet<Addr>,
}

impl Unifier {
    pub fn new(reducer: Reducer, level: Level, typed: bool) -> Unifier {
        Unifier {
            reducer,
            level,
            import_levels: Vec::new(),
            pairs: Pairs::NONE,
            trail_seen: 0,
            typed,
            loose_bound: u32::MAX,
            agenda: Vec::new(),
            visits: Vec::new(),
            passed: hashbrown::HashSet::new(),
        }
    }

    /// Unifies two terms. The caller then has delayed pairs retried, with [`Unifier::settle`].
    #[inline(always)]
    pub fn unify(&mut self, left: Cell, right: Cell) -> Attempt {
        if left == right && !left.has(Flags::VARS) {
            Ok(())
        } else {
            self.unify_distinct(left, right)
        }
    }

    #[inline(never)]
    fn unify_distinct(&mut self, left: Cell, right: Cell) -> Attempt {
        self.unify_inline(left, right)
    }

    /// As [`Unifier::unify`], where the terms mostly differ.
    #[inline(always)]
    pub fn unify_inline(&mut self, left: Cell, right: Cell) -> Attempt {
        let (left, right) = (
            self.reducer.heap.deref(left),
            self.reducer.heap.deref(right),
        );
        match self.unify_at_once(left, right) {
            Some(outcome) => outcome,
            None if left.is(Tag::Var) && right.is(Tag::Struct) => self.bind_structure(left, right),
            None if right.is(Tag::Var) && left.is(Tag::Struct) => self.bind_structure(right, left),
            None => self.unify_terms(left, right),
        }
    }

    /// Unifies two dereferenced terms, if that takes no look inside either.
    #[inline(always)]
    fn unify_at_once(&mut self, left: Cell, right: Cell) -> Option<Attempt> {
        let (var, value) = match (left.is(Tag::Var), right.is(Tag::Var)) {
            (false, false) if left == right && !left.has(Flags::VARS) => return Some(Ok(())),
            (false, false) => return left.clashes_with(right).then_some(Err(Fail)),
            (true, true) if left == right => return Some(Ok(())),
            (true, true) if left.scope() != right.scope() => return None,
            (true, true) if left.addr() < right.addr() => (right, left),
            (true, true) => (left, right),
            (true, false) if self.may_take(left, right.flags()) => (left, right),
            (false, true) if self.may_take(right, left.flags()) => (right, left),
            _ => return None,
        };
        self.reducer.heap.bind(var, value);
        Some(Ok(()))
    }

    /// Unifies a term with a static one.
    #[inline(always)]
    pub fn unify_ground(&mut self, term: Cell, ground: Cell) -> Attempt {
        let term = self.reducer.heap.deref(term);
        if term == ground {
            return Ok(());
        }
        if term.is(Tag::Var) && self.may_take(term, ground.flags()) {
            self.reducer.heap.bind(term, ground);
            return Ok(());
        }
        require(!term.clashes_with(ground))?;
        self.unify_terms(term, ground)
    }

    /// Binds an unbound variable to a new structure whose own variables have its scope. The flags
    /// are those of the rest.
    #[inline(always)]
    pub fn bind_built(&mut self, var: Cell, (built, flags): (Cell, Flags)) -> Attempt {
        if self.may_take(var, flags) {
            self.reducer.heap.bind(var, built);
            return Ok(());
        }
        self.bind_structure(var, built)
    }

    /// A variable of the current level, which has type `ty` if variables have types.
    pub fn new_clause_variable(&mut self, ty: Cell) -> Attempt<Cell> {
        let (heap, scope) = (&mut self.reducer.heap, Scope::plain(self.level));
        if self.typed {
            heap.new_typed_var(Phase::Building, scope, ty)
        } else {
            heap.new_var(Phase::Building, scope)
        }
    }

    #[inline(always)]
    pub fn scope_takes(&self, scope: Scope, flags: Flags) -> bool {
        if flags == Flags::NONE {
            true
        } else if flags.any(Flags::VARS | Flags::OPEN) {
            false
        } else if flags.any(Flags::FRESH) {
            scope == Scope::plain(self.level)
                || self.reducer.heap.scopes.prefix(scope) >= self.level
        } else {
            self.reducer.heap.scopes.prefix(scope) >= Level::HIDDEN
        }
    }

    /// Whether a term with these flags can be bound to `var` without a look inside.
    #[inline(always)]
    pub fn may_take(&self, var: Cell, flags: Flags) -> bool {
        self.scope_takes(var.scope(), flags)
    }

    /// The flags that make a term worth checking before a variable of `scope` takes it.
    #[inline(always)]
    fn doubts(&self, scope: Scope) -> Flags {
        let always = Flags::VARS | Flags::OPEN;
        if scope == Scope::plain(self.level) {
            return always;
        }
        match self.reducer.heap.scopes.prefix(scope) {
            prefix if prefix >= self.level => always,
            Level::QUERY => always | Flags::CONSTANTS,
            _ => always | Flags::FRESH,
        }
    }

    fn level_of(&self, symbol: Symbol) -> Level {
        let symbols = &self.reducer.heap.symbols;
        match symbols.visibility(symbols.constant(symbol)) {
            Visibility::Exported => Level::QUERY,
            Visibility::Hidden => Level::HIDDEN,
            Visibility::Imported(module) => self.import_levels[module.0 as usize],
        }
    }

    /// The level of the constant or literal that heads `rigid`.
    #[inline]
    fn age_of(&self, rigid: Cell) -> Level {
        match rigid.tag() {
            Tag::Fresh => rigid.level(),
            Tag::Struct => self.level_of(rigid.symbol()),
            _ => Level::QUERY,
        }
    }

    /// Whether a variable of `scope` may hold the constant or literal that heads `rigid`.
    #[inline]
    fn in_scope(&self, scope: Scope, rigid: Cell) -> bool {
        self.reducer.heap.scopes.holds(scope, self.age_of(rigid))
    }

    #[inline(always)]
    fn meet(&mut self, left: Scope, right: Scope) -> Attempt<Scope> {
        let heap = &mut self.reducer.heap;
        heap.scopes.meet(left, right).ok_or_else(|| heap.too_deep())
    }

    /// Confines an unbound variable to what `scope` may hold, and returns its new cell.
    #[inline(always)]
    fn confine(&mut self, var: Cell, scope: Scope) -> Attempt<Cell> {
        let meet = self.meet(var.scope(), scope)?;
        Ok(if meet == var.scope() {
            var
        } else {
            self.reducer.heap.narrow(var, meet)
        })
    }

    /// The unbound variable at the head of a term in weak head normal form, if there is one.
    #[inline(always)]
    pub fn flexible_head(&self, term: Cell) -> Option<Cell> {
        let head = if term.is(Tag::App) {
            self.reducer.heap.app_head(term)
        } else {
            term
        };
        head.is(Tag::Var).then_some(head)
    }
}

#[inline(always)]
fn require(holds: bool) -> Attempt {
    if holds { Ok(()) } else { Err(Fail) }
}
