//! One tagged 64-bit word.
//!
//! ```text
//!  63            32 31           8 7     4 3   0
//! |    address     |   payload    | flags | tag |
//! ```
//!
//! | tag       | payload          | at the address                                  |
//! |-----------|------------------|-------------------------------------------------|
//! | `Var`     | scope            | its value, or this cell while it is unbound     |
//! | `App`     | argument count   | header or result, head, arguments               |
//! | `Susp`    | new level `nl`   | environment or result, skeleton                 |
//! | `Pending` | scope            | header with the constant's level or result, body|
//! | `Lam`     | binder count     | body                                            |
//! | `Struct`  | symbol           | arguments                                       |
//! | `Fresh`   | level            | its type, in Huet's mode only                   |
//! | `Env`     | length `ol`      | term, next item, skip pointer                   |
//! | `Real`, `BigInt` | a hash    | the two halves of the value, as `Int`s          |
//!
//! An `Int` fills all 56 upper bits, and an `Index` or a `Stream` holds a number there. A `Str` has
//! a hash as its payload, and its number in the table of strings where the address would be.
//!
//! For example, the list `1 :: T` is a `Struct` cell with the symbol of `::` and the flag `VARS`. At
//! its address are two words: the `Int` 1, and the `Var` cell of `T`.

use std::ops::{Add, BitOr, BitOrAssign};

use super::{Scope, Symbol};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Cell(u64);

const _: () = assert!(size_of::<Cell>() == 8);

/// The index of a heap word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Addr(pub u32);

impl Addr {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Add<u32> for Addr {
    type Output = Addr;

    #[inline(always)]
    fn add(self, offset: u32) -> Addr {
        Addr(self.0 + offset)
    }
}

/// How many `pi` goals enclose something. The constant that `pi` makes is known by its level alone,
/// as no two constants of one level are ever in scope together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Level(pub u32);

impl Level {
    pub const QUERY: Level = Level(0);
    pub const HIDDEN: Level = Level(1);
    pub const MAX: Level = Level(12_000_000);
}

/// The first four may need reducing, which makes that test one comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub(crate) enum Tag {
    Var,
    /// An application whose head is not known to be a constant of the program.
    App,
    Susp,
    /// An abstraction of a `pi` constant that has not been carried out yet.
    Pending,
    Lam,
    /// A constant of the program with its arguments, if any.
    Struct,
    Int,
    Index,
    Fresh,
    Str,
    Real,
    BigInt,
    Stream,
    Env,
    /// The first word of an `App` or `Pending` that has not been overwritten.
    Header,
    /// The first word of a frame, or the term of an `@l` item.
    Marker,
}

/// What a term may contain. A clear bit is a promise and a set bit is not, so the flags of a node
/// are those of its parts or-ed together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Flags(u32);

impl Flags {
    pub const NONE: Flags = Flags(0);
    /// An unbound variable.
    pub const VARS: Flags = Flags(0x10);
    /// A hidden constant.
    pub const HIDDEN: Flags = Flags(0x20);
    /// A constant made by `pi`, or hidden in an imported module.
    pub const FRESH: Flags = Flags(0x40);
    /// A loose de Bruijn index.
    pub const OPEN: Flags = Flags(0x80);
    pub const CONSTANTS: Flags = Flags(0x60);
    pub const ALL: u32 = 0xf0;

    // A variable holds no constant itself, so these two bits are free on its cell.
    /// On a variable: the next two heap words are its type, and the delayed pairs that wait for it.
    pub const ATTRIBUTED: Flags = Flags::HIDDEN;
    /// On a variable: no term holds it, so it needs no occurs check (see `variables.rs`).
    pub const LONE: Flags = Flags::FRESH;

    #[inline(always)]
    pub fn any(self, of: Flags) -> bool {
        self.0 & of.0 != 0
    }

    #[inline(always)]
    pub fn only(self, of: Flags) -> Flags {
        Flags(self.0 & of.0)
    }

    #[inline(always)]
    pub fn without(self, other: Flags) -> Flags {
        Flags(self.0 & !other.0)
    }
}

impl BitOr for Flags {
    type Output = Flags;

    #[inline(always)]
    fn bitor(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }
}

impl BitOrAssign for Flags {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Flags) {
        self.0 |= other.0;
    }
}

/// A `Struct` cell without its address, which makes it small enough for an instruction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape(u32);

impl Shape {
    #[inline(always)]
    pub fn cell(self) -> Cell {
        Cell(self.0.into())
    }

    /// Whether `cell` is a `Struct` of this symbol.
    #[inline(always)]
    pub fn fits(self, cell: Cell) -> bool {
        (self.0 ^ cell.0 as u32) & !Flags::ALL == 0
    }
}

impl Cell {
    pub const MAX_PAYLOAD: u32 = (1 << 24) - 1;
    /// Stands where a cell is due and there is none.
    pub const NOTHING: Cell = Cell(Tag::Marker as u64);

    #[inline(always)]
    pub(super) const fn new(tag: Tag, flags: Flags, payload: u32, addr: Addr) -> Cell {
        debug_assert!(payload <= Cell::MAX_PAYLOAD);
        Cell((addr.0 as u64) << 32 | (payload << 8 | flags.0 | tag as u32) as u64)
    }

    #[inline(always)]
    pub fn tag(self) -> Tag {
        const _: () = assert!(Tag::Marker as u8 == 15);
        // SAFETY: `Tag` is a `u8` with a variant for each of the sixteen values of four bits.
        unsafe { std::mem::transmute::<u8, Tag>(self.0 as u8 & 15) }
    }

    #[inline(always)]
    pub fn is(self, tag: Tag) -> bool {
        self.tag() == tag
    }

    #[inline(always)]
    pub fn addr(self) -> Addr {
        Addr((self.0 >> 32) as u32)
    }

    #[inline(always)]
    pub(super) fn moved_to(self, addr: Addr) -> Cell {
        Cell((addr.0 as u64) << 32 | self.0 as u32 as u64)
    }

    #[inline(always)]
    pub(super) fn payload(self) -> u32 {
        self.0 as u32 >> 8
    }

    #[inline(always)]
    pub fn flags(self) -> Flags {
        Flags(self.0 as u32 & Flags::ALL)
    }

    #[inline(always)]
    pub fn has(self, flags: Flags) -> bool {
        self.0 as u32 & flags.0 != 0
    }

    #[inline(always)]
    pub fn with(self, flags: Flags) -> Cell {
        Cell(self.0 | flags.0 as u64)
    }

    #[inline(always)]
    pub fn without(self, flags: Flags) -> Cell {
        Cell(self.0 & !(flags.0 as u64))
    }

    #[inline(always)]
    pub fn with_only(self, flags: Flags) -> Cell {
        self.without(Flags(Flags::ALL)).with(flags)
    }

    #[inline(always)]
    pub fn is_closed(self) -> bool {
        !self.has(Flags::OPEN)
    }

    /// Whether the cell is in weak head normal form as it stands.
    #[inline(always)]
    pub fn is_value(self) -> bool {
        self.tag() > Tag::Pending
    }

    /// What an index switches on. Rigid terms with different keys do not unify.
    #[inline(always)]
    pub fn key(self) -> u32 {
        self.0 as u32 & !Flags::ALL
    }

    /// Whether the keys alone show that two dereferenced terms do not unify.
    #[inline(always)]
    pub fn clashes_with(self, other: Cell) -> bool {
        self.is_rigid() && other.is_rigid() && self.key() != other.key()
    }

    /// Whether the cell is a constant, an application of one, a literal or an index.
    #[inline(always)]
    pub fn is_rigid(self) -> bool {
        self.tag() > Tag::Lam
    }

    #[inline(always)]
    pub fn shape(self) -> Shape {
        Shape(self.0 as u32)
    }

    #[inline(always)]
    pub fn variable(addr: Addr, scope: Scope) -> Cell {
        Cell::new(Tag::Var, Flags::VARS, scope.bits(), addr)
    }

    /// The scope of a `Var`, or of the variable that a `Pending` was made for.
    #[inline(always)]
    pub fn scope(self) -> Scope {
        Scope::from_bits(self.payload())
    }

    #[inline(always)]
    pub(super) fn with_scope(self, scope: Scope) -> Cell {
        Cell::new(self.tag(), self.flags(), scope.bits(), self.addr())
    }

    #[inline(always)]
    pub fn symbol(self) -> Symbol {
        Symbol(self.payload())
    }

    /// This `Struct` with its arguments at `args`, and with their flags.
    #[inline(always)]
    pub fn over(self, args: Addr, flags: Flags) -> Cell {
        Cell((args.0 as u64) << 32 | (self.0 as u32 | flags.0) as u64)
    }

    /// An int, if it fits in a cell.
    #[inline(always)]
    pub fn small_int(value: i64) -> Option<Cell> {
        let shifted = value.checked_mul(256)?;
        Some(Cell(shifted as u64 | Tag::Int as u64))
    }

    /// A number of the machine's own, in the guise of an int.
    #[inline(always)]
    pub const fn number(value: u32) -> Cell {
        Cell((value as u64) << 8 | Tag::Int as u64)
    }

    #[inline(always)]
    pub fn int_value(self) -> i64 {
        self.0 as i64 >> 8
    }

    /// The number in an `Index`, a `Stream` or a [`Cell::number`].
    #[inline(always)]
    pub fn id(self) -> u32 {
        (self.0 >> 8) as u32
    }

    /// The de Bruijn index `#index`, counted from 1.
    #[inline(always)]
    pub fn index(index: u32) -> Cell {
        Cell((index as u64) << 8 | Tag::Index as u64).with(Flags::OPEN)
    }

    pub(super) fn string(id: u32, hash: u32) -> Cell {
        Cell::new(Tag::Str, Flags::NONE, hash & Cell::MAX_PAYLOAD, Addr(id))
    }

    pub fn stream(id: u32) -> Cell {
        Cell((id as u64) << 8 | Tag::Stream as u64)
    }

    #[inline(always)]
    pub fn fresh(level: Level) -> Cell {
        Cell::new(Tag::Fresh, Flags::FRESH, level.0, Addr(0))
    }

    /// The level of a `Fresh` constant, or in the header of a `Pending`.
    #[inline(always)]
    pub fn level(self) -> Level {
        Level(self.payload())
    }

    /// How many binders a `Lam` has.
    #[inline(always)]
    pub fn binders(self) -> u32 {
        self.payload()
    }

    /// How many arguments an `App` has.
    #[inline(always)]
    pub fn arg_count(self) -> u32 {
        self.payload()
    }

    /// Two numbers in a word that is no term: where a call returns to.
    #[inline(always)]
    pub const fn link(low: u32, high: u32) -> Cell {
        Cell((high as u64) << 32 | low as u64)
    }

    #[inline(always)]
    pub fn unlink(self) -> (u32, u32) {
        (self.0 as u32, (self.0 >> 32) as u32)
    }
}

impl std::fmt::Debug for Cell {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{:?}({}, {:#x})@{}",
            self.tag(),
            self.payload(),
            self.flags().0,
            self.addr().0
        )
    }
}

/// Native code works on the bits themselves.
#[cfg(native)]
mod bits {
    use super::{Cell, Flags, Tag};

    impl Flags {
        pub const fn bits(self) -> u32 {
            self.0
        }
    }

    impl Cell {
        pub const fn bits(self) -> u64 {
            self.0
        }

        pub const fn from_bits(bits: u64) -> Cell {
            Cell(bits)
        }

        /// Whether it is a constant of the program with no arguments, and so equal to whatever has its key.
        pub fn is_bare_constant(self) -> bool {
            self.is(Tag::Struct) && self.addr().0 == 0
        }
    }
}
