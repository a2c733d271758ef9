//! Pairs with a flexible side: deciding which are patterns, and what becomes of each kind.

use super::Unifier;
use super::rigid::Rest;
use crate::ledger::Stack;
use crate::reduce::is_abstraction;
use crate::term::{Attempt, Cell, Flags, Heap, Level, Phase, Scope, Tag};

impl Unifier {
    /// Unifies an unbound variable with a `Struct` or a `pi` constant whose flags do not vouch for it.
    #[inline(never)]
    pub(super) fn bind_rigid(&mut self, var: Cell, rigid: Cell) -> Attempt {
        if let Some(value) = self.admit(var, var.scope(), rigid)? {
            self.reducer.heap.bind(var, value);
            return Ok(());
        }
        let var = self.heap_mut().enclose(var);
        match self.solve_bare_by_copy(var, rigid)? {
            Rest::Pair(left, right) => self.unify_terms(left, right, false),
            _ => Ok(()),
        }
    }

    /// `var = term`, where `term` is no variable and its flags do not vouch for it.
    #[inline(never)]
    pub(super) fn solve_bare(&mut self, var: Cell, term: Cell) -> Attempt<Rest> {
        let mut term = self.reducer.heap.follow(term);
        if !term.is_value() && !term.is(Tag::Var) {
            // It may reduce to `var` itself, which the occurs check would refuse.
            let ground = self.reducer.heap.grounded(term);
            term = ground.map_or_else(|| self.reducer.whnf(term), Ok)?;
        }
        if term.is(Tag::Var) || !self.reducer.heap.is_unbound(var) {
            return Ok(Rest::Pair(var, term));
        }
        if let Some(value) = self.admit(var, var.scope(), term)? {
            self.reducer.heap.bind(var, value);
            return Ok(Rest::Nothing);
        }
        self.solve_bare_by_copy(var, term)
    }

    fn solve_bare_by_copy(&mut self, var: Cell, term: Cell) -> Attempt<Rest> {
        let term = self.reducer.whnf(term)?;
        let head = self.head_under_binders(term)?;
        if !self.reducer.heap.is_unbound(var) {
            return Ok(Rest::Pair(var, term));
        }
        if is_abstraction(term) && head == Some(var) {
            return self.under_binders(var, term);
        }
        self.solve_pattern(var, var, &[], term)
    }

    /// `flexible = other`, both in weak head normal form, where `flexible` applies `var`.
    pub(super) fn solve_applied(
        &mut self,
        var: Cell,
        flexible: Cell,
        other: Cell,
    ) -> Attempt<Rest> {
        if self.abstract_in_place(var, flexible, other)? {
            return Ok(Rest::Nothing);
        }
        let raisings = self.reducer.raisings;
        let other_head = if other.has(Flags::VARS) {
            self.head_under_binders(other)?
        } else {
            None
        };
        if other_head.is_none()
            && raisings == self.reducer.raisings
            && let Some(scope) = self.scope_under_pis(var, flexible)?
            && let Some(body) = self.admit(var, scope, other)?
        {
            self.bind_pending(var, flexible, scope, body)?;
            return Ok(Rest::Nothing);
        }
        let args = self.pattern_arguments(var, flexible)?;
        if raisings != self.reducer.raisings {
            return Ok(Rest::Pair(flexible, other));
        }
        match args {
            None => self.delay(flexible, other).map(|()| Rest::Nothing),
            Some(_) if is_abstraction(other) && other_head.is_some() => {
                self.under_binders(flexible, other)
            }
            Some(args) => self.solve_pattern(var, flexible, &args, other),
        }
    }

    /// `pattern = other`, where `pattern` applies `var` to `args`, which may be none.
    fn solve_pattern(
        &mut self,
        var: Cell,
        pattern: Cell,
        args: &[Cell],
        other: Cell,
    ) -> Attempt<Rest> {
        let Some(other_var) = self.flexible_head(other) else {
            return self.invert(var, pattern, args, other);
        };
        let raisings = self.reducer.raisings;
        let other_args = self.pattern_arguments(other_var, other)?;
        let is_bare = args.is_empty() && var.scope().is_plain() && other_var != var;
        let may_stay = other_args.is_none() && is_bare && self.stays(var, other, 0)?.is_some();
        match other_args {
            _ if raisings != self.reducer.raisings => return Ok(Rest::Pair(pattern, other)),
            Some(other_args) if other_var == var => self.keep_agreeing(var, args, &other_args)?,
            None if !may_stay => self.delay(other, pattern)?,
            _ => return self.invert(var, pattern, args, other),
        }
        Ok(Rest::Nothing)
    }

    /// Solves `F #n … #1 = t` with no copy, if `t` is ground and those are all its loose indices.
    /// Heads such as `x\ app (F x) (G x)` would otherwise copy a term at each step down it.
    #[inline]
    fn abstract_in_place(&mut self, var: Cell, flexible: Cell, other: Cell) -> Attempt<bool> {
        let heap = &mut self.reducer.heap;
        let binders = flexible.arg_count();
        // Unifying types, which Huet's mode does on the way, loses the bound.
        let fits = binders >= self.loose_bound
            && !self.typed
            && (0..binders).all(|at| heap.app_arg(flexible, at) == Cell::index(binders - at));
        let ground = if fits { heap.grounded(other) } else { None };
        let Some(body) =
            ground.filter(|body| self.may_take(var, body.flags().without(Flags::OPEN)))
        else {
            return Ok(false);
        };
        let value = self
            .reducer
            .heap
            .new_lam(Phase::Unification, binders, body, true)?;
        self.reducer.heap.bind(var, value);
        Ok(true)
    }

    /// Solves `λxs. F xs = λxs. t` by giving `F` the right side as it is, if it may have that. A
    /// closure then stays one, where going under its binder would pile suspensions on it.
    #[inline]
    pub(super) fn take_whole(&mut self, expanded: Cell, other: Cell) -> Attempt<bool> {
        if !expanded.is(Tag::Lam) || !expanded.has(Flags::VARS) || !is_abstraction(other) {
            return Ok(false);
        }
        let heap = &mut self.reducer.heap;
        let binders = expanded.binders();
        let body = heap.follow(heap.under(expanded, binders));
        let other = heap.follow(other);
        let skeleton = if other.is(Tag::Susp) {
            heap.suspension_parts(other).0
        } else {
            other
        };
        let fits = body.is(Tag::App)
            && body.arg_count() == binders
            && skeleton.binders() >= binders
            && (0..binders).all(|at| heap.app_arg(body, at) == Cell::index(binders - at));
        let var = if fits {
            heap.app_head(body)
        } else {
            Cell::NOTHING
        };
        let ground = if var.is(Tag::Var) {
            heap.grounded(other)
        } else {
            None
        };
        match ground {
            Some(ground) if self.may_take(var, ground.flags()) => {
                self.reducer.heap.bind(var, ground)
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// `F xs = F ys`: drops the positions where the two differ.
    fn keep_agreeing(&mut self, var: Cell, left: &[Cell], right: &[Cell]) -> Attempt {
        let kept = self.list(
            left.iter()
                .zip(right)
                .map(|(left, right)| left.key() == right.key()),
        )?;
        if kept.contains(&false) {
            self.replace(var, var.scope(), (&[], false), &kept)?;
        }
        Ok(())
    }

    /// Binds `var` to `λys. H raised ys'`, where `ys'` are the `kept` ones, and returns `H`.
    /// `is_scoped` says that only textbook mode raises here.
    pub(super) fn replace(
        &mut self,
        var: Cell,
        scope: Scope,
        (raised, is_scoped): (&[Cell], bool),
        kept: &[bool],
    ) -> Attempt<Cell> {
        let ty = if self.typed {
            Some(self.replacement_type(var, raised, kept)?)
        } else {
            self.raising_record(var, if is_scoped { raised.len() } else { 0 }, kept)
        };
        let function = self.new_var(scope, ty)?;
        let binders = kept.len() as u32;
        let indices = (0..binders)
            .filter(|&at| kept[at as usize])
            .map(|at| Cell::index(binders - at));
        let args = self.list(raised.iter().copied().chain(indices))?;
        let heap = &mut self.reducer.heap;
        let body = heap.apply(Phase::Unification, function, &args)?;
        let value = heap.new_lam(Phase::Unification, binders, body, true)?;
        heap.bind(var, value);
        Ok(function)
    }

    pub(super) fn new_var(&mut self, scope: Scope, ty: Option<Cell>) -> Attempt<Cell> {
        match ty {
            Some(ty) => self
                .reducer
                .heap
                .new_typed_var(Phase::Unification, scope, ty),
            None => self.reducer.heap.new_var(Phase::Unification, scope),
        }
    }

    /// The variable that heads a term in weak head normal form under all its binders, if any.
    pub(super) fn head_under_binders(&mut self, term: Cell) -> Attempt<Option<Cell>> {
        let (_, body) = self.strip_binders(term)?;
        Ok(self.flexible_head(body))
    }

    /// The number of binders of a term in weak head normal form, and its body in that form.
    pub fn strip_binders(&mut self, mut term: Cell) -> Attempt<(u32, Cell)> {
        let mut binders = 0;
        while is_abstraction(term) {
            let body = self.reducer.body(term)?;
            term = self.reducer.whnf(body)?;
            binders += 1;
        }
        Ok((binders, term))
    }

    /// If `app` applies `var` to distinct `pi` constants, all newer than anything that it may hold,
    /// and in the order of raising: the scope of `var` with those added.
    #[inline]
    pub fn scope_under_pis(&mut self, var: Cell, app: Cell) -> Attempt<Option<Scope>> {
        if self.typed || self.reducer.heap.is_textbook {
            return Ok(None);
        }
        match self.scope_under_plain_pis(var, app)? {
            None if self.reduces_to_pis(app)? => self.scope_under_plain_pis(var, app),
            scope => Ok(scope),
        }
    }

    /// Whether the arguments of `app` reduce to `pi` constants, with no variable raised on the way.
    /// How far they were reduced before depends on the strategy, and must not show in an answer.
    #[inline(never)]
    fn reduces_to_pis(&mut self, app: Cell) -> Attempt<bool> {
        let raisings = self.reducer.raisings;
        for position in 0..app.arg_count() {
            let arg = self.reducer.heap.app_arg(app, position);
            if !self.reducer.whnf(arg)?.is(Tag::Fresh) {
                return Ok(false);
            }
        }
        Ok(raisings == self.reducer.raisings)
    }

    #[inline(always)]
    fn scope_under_plain_pis(&mut self, var: Cell, app: Cell) -> Attempt<Option<Scope>> {
        let heap = &mut self.reducer.heap;
        let mut scope = var.scope();
        for position in 0..app.arg_count() {
            scope = match pi_level(heap, app, position) {
                Some(level) if level > heap.scopes.top(scope) => {
                    heap.scopes.raise(scope, level, &mut heap.budget)?
                }
                Some(_) if position > 0 => return self.scope_under_shuffled_pis(var, app),
                _ => return Ok(None),
            };
        }
        Ok(Some(scope))
    }

    #[cold]
    fn scope_under_shuffled_pis(&mut self, var: Cell, app: Cell) -> Attempt<Option<Scope>> {
        let mut levels =
            self.list((0..app.arg_count()).map(|at| pi_level(self.heap(), app, at)))?;
        if !raises_oldest_first(levels.iter().flatten().copied()) {
            return Ok(None);
        }
        levels.sort_unstable();
        let (heap, mut scope) = (&mut self.reducer.heap, var.scope());
        for &level in levels.iter() {
            let Some(level) = level.filter(|&level| level > heap.scopes.top(scope)) else {
                return Ok(None);
            };
            scope = heap.scopes.raise(scope, level, &mut heap.budget)?;
        }
        Ok(Some(scope))
    }

    /// Solves `app = body`, for which [`Unifier::scope_under_pis`] gave a scope that admits `body`.
    #[inline]
    pub fn bind_pending(
        &mut self,
        var: Cell,
        app: Cell,
        mut scope: Scope,
        mut body: Cell,
    ) -> Attempt {
        let heap = &mut self.reducer.heap;
        let count = app.arg_count();
        for _ in 0..count {
            let (outer, level) = heap.scopes.split(scope);
            body = heap.new_pending(outer, level, body)?;
            scope = outer;
        }
        // Pending abstractions nest oldest first, so any other order of arguments is permuted.
        if !(0..count).is_sorted_by_key(|at| pi_level(heap, app, at)) {
            let mut positions = Stack::collect(heap.ledger(), 0..count)?;
            positions.sort_unstable_by_key(|&at| pi_level(heap, app, at));
            let indices = Stack::collect(
                heap.ledger(),
                positions.iter().map(|at| Cell::index(count - at)),
            )?;
            let permuted = heap.apply(Phase::Unification, body, &indices)?;
            body = heap.new_lam(Phase::Unification, count, permuted, true)?;
        }
        heap.bind(var, body);
        Ok(())
    }
}

/// Whether a pattern with constants of these levels raises a variable over the oldest first, and
/// not in its own order. Teyjus's answers have the pattern's order, but a scope, which keeps deep
/// nests of binders linear, can only stand for the other.
pub(super) fn raises_oldest_first(mut levels: impl Iterator<Item = Level>) -> bool {
    const SHALLOW: Level = Level(32);
    levels.any(|level| level > SHALLOW)
}

/// The level of an argument of `app`, if that is a `pi` constant.
#[inline(always)]
fn pi_level(heap: &Heap, app: Cell, position: u32) -> Option<Level> {
    let arg = heap.follow(heap.app_arg(app, position));
    arg.is(Tag::Fresh).then(|| arg.level())
}
