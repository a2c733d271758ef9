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
mod patterns;
mod rigid;
mod small;
mod textbook;
mod types;

pub(crate) use delay::Pairs;

use crate::ledger::Stack;
use crate::offsets::offsets;
use crate::reduce::Reducer;
use crate::term::{
    Attempt, Cell, Fail, Flags, Heap, Identity, Level, Phase, Repeats, Roots, Scope, Symbol, Tag,
};
use crate::typed::{ImportId, Visibility};

/// The terms of one query, and the equations on them that are still open.
pub(crate) struct Unifier {
    reducer: Reducer,
    /// The current level. No newer constant can be reached, except from a delayed pair.
    level: Level,
    /// The level at which each module that is in force was imported.
    import_levels: Stack<Level>,
    pairs: Pairs,
    waking: delay::Waking,
    /// Whether variables and `pi` constants have types, as Huet's search needs.
    typed: bool,
    /// No loose index in the pair at hand is higher than this.
    loose_bound: u32,
    agenda: Stack<rigid::Siblings>,
    /// The pairs of nodes that this unification has met, each with the count of delays at the time.
    met: Repeats<(Identity, Identity), u64>,
    /// What is left of a unification that has paused for the collector, last first.
    unfinished: Stack<(Cell, Cell)>,
    admission: admit::Admission,
    inversion: invert::Inversion,
}

offsets!(Unifier {
    REDUCER = reducer,
    LEVEL = level,
});

impl Unifier {
    pub fn new(reducer: Reducer, imports: usize, typed: bool) -> Attempt<Unifier> {
        let (heap, ledger) = (&reducer.heap, reducer.heap.ledger());
        Ok(Unifier {
            level: Level::QUERY,
            import_levels: Stack::collect(ledger, std::iter::repeat_n(Level::MAX, imports))?,
            pairs: Pairs::NONE,
            waking: delay::Waking::new(ledger),
            typed,
            loose_bound: u32::MAX,
            agenda: Stack::new(ledger),
            met: Repeats::new(heap),
            unfinished: Stack::new(ledger),
            admission: admit::Admission::new(heap),
            inversion: invert::Inversion::new(heap),
            reducer,
        })
    }

    #[inline(always)]
    pub fn heap(&self) -> &Heap {
        &self.reducer.heap
    }

    #[inline(always)]
    pub fn heap_mut(&mut self) -> &mut Heap {
        &mut self.reducer.heap
    }

    pub fn into_heap(self) -> Heap {
        self.reducer.heap
    }

    #[inline(always)]
    pub fn reducer(&mut self) -> &mut Reducer {
        &mut self.reducer
    }

    #[inline(always)]
    pub fn level(&self) -> Level {
        self.level
    }

    /// The scope of a variable that is made now.
    #[inline(always)]
    pub fn current_scope(&self) -> Scope {
        Scope::plain(self.level)
    }

    /// Raises the level, for a `pi` or an import.
    #[inline(always)]
    pub fn enter_level(&mut self) -> Attempt<Level> {
        if self.level >= Level::MAX {
            return Err(self.heap_mut().too_deep());
        }
        self.level.0 += 1;
        Ok(self.level)
    }

    #[inline(always)]
    pub fn return_to_level(&mut self, level: Level) {
        self.level = level;
    }

    pub fn set_import_level(&mut self, module: ImportId, level: Level) {
        self.import_levels[module.0 as usize] = level;
    }

    /// Collects garbage, given the roots outside the unifier. The caller then calls
    /// [`Unifier::protect`]. The inner error is a fault that the check of the heap has found.
    pub fn collect(&mut self, roots: &mut impl Roots) -> Attempt<Result<(), String>> {
        if !self.pairs.is_empty() {
            self.wake()?;
        }
        self.met.restart();
        self.agenda.release_spare();
        self.unfinished.release_spare();
        self.admission.release_spare();
        self.inversion.release_spare();
        let roots = &mut WithEquations {
            others: roots,
            pairs: &mut self.pairs,
            due: &mut self.waking.due,
            unfinished: &mut self.unfinished,
        };
        let heap = &mut self.reducer.heap;
        heap.collect(roots)?;
        let verdict = if heap.is_under_test {
            heap.verify(roots)
        } else {
            Ok(())
        };
        self.rest();
        self.reducer.release_spare()?;
        Ok(verdict)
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
        self.unify_inline(left, right, false)
    }

    /// As [`Unifier::unify`], where the terms mostly differ.
    #[inline(always)]
    fn unify_inline(&mut self, left: Cell, right: Cell, may_pause: bool) -> Attempt {
        let (left, right) = (self.heap().deref(left), self.heap().deref(right));
        let is_constructed = |term: Cell| term.is(Tag::Struct) || term.is(Tag::Fresh);
        match self.unify_at_once(left, right) {
            Some(outcome) => outcome,
            None if left.is(Tag::Var) && is_constructed(right) => self.bind_rigid(left, right),
            None if right.is(Tag::Var) && is_constructed(left) => self.bind_rigid(right, left),
            None => self.unify_terms(left, right, may_pause),
        }
    }

    /// As [`Unifier::unify`], but a long unification may pause. [`Unifier::finish`] goes on with it.
    #[inline(always)]
    pub fn unify_or_pause(&mut self, left: Cell, right: Cell) -> Attempt {
        self.unify_inline(left, right, true)
    }

    /// Unifies two dereferenced terms, if that takes no look inside either.
    #[inline(always)]
    fn unify_at_once(&mut self, left: Cell, right: Cell) -> Option<Attempt> {
        let (var, value) = match (left.is(Tag::Var), right.is(Tag::Var)) {
            (false, false) if left == right && !left.has(Flags::VARS) => return Some(Ok(())),
            (false, false) => return left.clashes_with(right).then_some(Err(Fail)),
            (true, true) if left == right => return Some(Ok(())),
            (true, true) => self.order_of_binding(left, right)?,
            (true, false) if self.may_take(left, right.flags()) => (left, right),
            (false, true) if self.may_take(right, left.flags()) => (right, left),
            _ => return None,
        };
        self.reducer.heap.bind(var, value);
        Some(Ok(()))
    }

    /// Of two distinct variables, the one to bind and then the other, if their scopes allow that.
    #[inline(always)]
    fn order_of_binding(&self, left: Cell, right: Cell) -> Option<(Cell, Cell)> {
        let (older, newer) = if left.addr() < right.addr() {
            (left, right)
        } else {
            (right, left)
        };
        if older.scope() == newer.scope() {
            // A term that holds one of them must not come to hold a lone one.
            let keeps_newer = older.has(Flags::LONE) && !newer.has(Flags::LONE);
            return Some(if keeps_newer {
                (older, newer)
            } else {
                (newer, older)
            });
        }
        let is_safe = newer.has(Flags::LONE) || !older.has(Flags::LONE);
        let is_wider = newer.scope() == self.current_scope() && self.level < Level::MAX;
        (is_safe && is_wider && self.heap().scopes.top(older.scope()) <= self.level)
            .then_some((newer, older))
    }

    /// Unifies a term with a static one. It may pause, as [`Unifier::unify_or_pause`] does.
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
        self.unify_terms(term, ground, true)
    }

    /// Binds an unbound variable to a new structure whose own variables have its scope. The flags
    /// are those of the rest.
    #[inline(always)]
    pub fn bind_built(&mut self, mut var: Cell, (built, flags): (Cell, Flags)) -> Attempt {
        if flags.any(Flags::VARS) {
            // If it is one of the parts, it is no longer lone.
            var = self.heap().get(var.addr());
        }
        if self.may_take(var, flags) {
            self.reducer.heap.bind(var, built);
            return Ok(());
        }
        self.bind_rigid(var, built)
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
        if flags.any(Flags::VARS) {
            // Every variable and constant that can be reached is within the current scope.
            var.has(Flags::LONE) && var.scope() == self.current_scope() && !flags.any(Flags::OPEN)
        } else {
            self.scope_takes(var.scope(), flags)
        }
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
        heap.scopes.meet(left, right, &mut heap.budget)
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

    /// Whether a term in weak head normal form is rigid and no abstraction.
    #[inline(always)]
    pub fn is_rigid(&self, term: Cell) -> bool {
        term.is_rigid() || term.is(Tag::App) && self.flexible_head(term).is_none()
    }

    fn list<T>(&self, items: impl IntoIterator<Item = T>) -> Attempt<Stack<T>> {
        Ok(Stack::collect(self.heap().ledger(), items)?)
    }
}

/// The unifier's own roots, beside the others.
struct WithEquations<'a, R> {
    others: &'a mut R,
    pairs: &'a mut Pairs,
    due: &'a mut [Cell],
    unfinished: &'a mut [(Cell, Cell)],
}

impl<R: Roots> Roots for WithEquations<'_, R> {
    fn for_each_cell(&mut self, mut visit: impl FnMut(&mut Cell)) {
        self.others.for_each_cell(&mut visit);
        visit(&mut self.pairs.0);
        self.due.iter_mut().for_each(&mut visit);
        for (left, right) in self.unfinished.iter_mut() {
            visit(left);
            visit(right);
        }
    }

    fn for_each_checkpoint(&mut self, visit: impl FnMut(&mut crate::term::Checkpoint)) {
        self.others.for_each_checkpoint(visit);
    }
}

#[inline(always)]
fn require(holds: bool) -> Attempt {
    if holds { Ok(()) } else { Err(Fail) }
}
