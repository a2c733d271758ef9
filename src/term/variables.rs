//! Logic variables and `pi` constants: making them, and what a variable can carry.
//!
//! A variable that a clause makes in order to pass it on, as `K` in `p L :- q K, L = [1 | K]`, starts
//! out *lone*: no term holds it, and only frames do. A lone variable cannot occur in the term that it
//! is bound to, so it needs no occurs check (Beer, "The Occur-Check Problem Revisited"). Whoever puts
//! a cell from a frame into a term must therefore pass it through [`Heap::enclose`].
//!
//! An *attributed* variable has two more words: its type, for Huet's search, and the list of the
//! delayed pairs that wait for it. Either is [`Cell::NOTHING`] if there is none.

use super::{Addr, Attempt, Cell, Flags, Heap, Level, NodeKind, Phase, Scope, Tag};

const TYPE: u8 = 1;
const WATCHERS: u8 = 2;

impl Heap {
    #[inline(always)]
    pub fn new_var(&mut self, phase: Phase, scope: Scope) -> Attempt<Cell> {
        self.new_var_with(phase, scope, Flags::NONE)
    }

    #[inline(always)]
    pub fn new_lone_var(&mut self, scope: Scope) -> Attempt<Cell> {
        self.new_var_with(Phase::Building, scope, Flags::LONE)
    }

    #[inline(always)]
    fn new_var_with(&mut self, phase: Phase, scope: Scope, flags: Flags) -> Attempt<Cell> {
        let addr = self.node(phase, NodeKind::Other, 1)?;
        let var = Cell::variable(addr, scope).with(flags);
        self.init(addr, var);
        Ok(var)
    }

    pub fn new_typed_var(&mut self, phase: Phase, scope: Scope, ty: Cell) -> Attempt<Cell> {
        let addr = self.node(phase, NodeKind::Other, 3)?;
        let var = Cell::variable(addr, scope).with(Flags::ATTRIBUTED);
        self.init(addr, var);
        self.init_part(addr, TYPE, ty);
        self.init_part(addr, WATCHERS, Cell::NOTHING);
        Ok(var)
    }

    pub fn new_typed_constant(&mut self, level: Level, ty: Cell) -> Attempt<Cell> {
        let addr = self.node(Phase::Building, NodeKind::Other, 1)?;
        self.init(addr, ty);
        Ok(Cell::fresh(level).moved_to(addr))
    }

    /// The type of a variable or `pi` constant, if it was made with one.
    pub fn recorded_type(&self, cell: Cell) -> Option<Cell> {
        let ty = match cell.tag() {
            Tag::Var if cell.has(Flags::ATTRIBUTED) => self.part(cell.addr(), TYPE),
            Tag::Fresh if cell.addr() != Addr(0) => self.get(cell.addr()),
            _ => Cell::NOTHING,
        };
        (ty != Cell::NOTHING).then_some(ty)
    }

    /// The word that holds the pairs which wait for an attributed variable.
    pub fn watchers_at(var: Cell) -> Addr {
        var.addr() + WATCHERS.into()
    }

    /// The unbound `var` if it is attributed, or else a new attributed variable that it is bound to.
    pub fn attributed(&mut self, var: Cell) -> Attempt<Cell> {
        if var.has(Flags::ATTRIBUTED) {
            return Ok(var);
        }
        let attributed = self.new_typed_var(Phase::Unification, var.scope(), Cell::NOTHING)?;
        self.serials.share(var.addr(), attributed.addr())?;
        self.bind(var, attributed);
        Ok(attributed)
    }

    /// Follows bindings to a value or an unbound variable.
    #[inline(always)]
    pub fn deref(&self, mut cell: Cell) -> Cell {
        while cell.is(Tag::Var) {
            let value = self.get(cell.addr());
            if value == cell {
                break;
            }
            cell = value;
        }
        cell
    }

    /// As [`Heap::deref`], for a cell that is about to become a part of a term.
    #[inline(always)]
    pub fn enclose(&mut self, mut cell: Cell) -> Cell {
        while cell.is(Tag::Var) {
            let value = self.get(cell.addr());
            if value == cell {
                // Backtracking need not undo this, since the flag is only a short cut.
                cell = cell.without(Flags::LONE);
                self.init(cell.addr(), cell);
                break;
            }
            cell = value;
        }
        cell
    }

    /// Whether `var` is still the unbound variable that it was, in the same scope.
    #[inline(always)]
    pub fn is_unbound(&self, var: Cell) -> bool {
        var.is(Tag::Var) && self.get(var.addr()) == var
    }

    /// Binds an unbound variable to a term that it may hold, and that is therefore closed.
    #[inline(always)]
    pub fn bind(&mut self, var: Cell, value: Cell) {
        debug_assert!(self.is_unbound(var) && value.is_closed());
        self.replace(var.addr(), var, value);
    }

    /// Moves an unbound variable to a smaller scope.
    pub fn narrow(&mut self, var: Cell, scope: Scope) -> Cell {
        let narrowed = var.with_scope(scope);
        self.update(var.addr(), narrowed);
        narrowed
    }
}
