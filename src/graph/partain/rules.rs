//! The rules of Partain's Table 4.3, and the filling of a pointer.

use super::tape::length_of;
use super::{Pointee, Symbol, Tape};
use Symbol::Var;

const NEW_SUSPENSION: Symbol = Symbol::Sus(Pointee::Unfollowed);

impl Tape {
    /// βs: `(λB P)` becomes `[B P]`, which goes at once if it is useless or trivial.
    pub(super) fn beta(&mut self, redex: usize) {
        self.erase(redex..redex + 2);
        self.insert(redex, &[NEW_SUSPENSION]);
        self.tidy(redex);
    }

    /// Applies triv-body, useless or triv-ptee to the suspension at `at`, if one fits.
    pub(super) fn tidy(&mut self, at: usize) {
        if self.get(at + 1) == Var(0) {
            return self.erase(at..at + 2);
        }
        let mut used = false;
        let pointee = self.map_free(at + 1, |index| {
            used |= index == 0;
            Var(index)
        });
        let atom = self.get(pointee);
        if !used || atom.is_atom() {
            let end = self.skip(pointee, 1);
            self.erase(pointee..end);
            self.erase(at..at + 1);
            self.map_free(at, |index| index.checked_sub(1).map_or(atom, Var));
        }
    }

    /// λ-up, over the `count` suspensions from `at`: `[λB P]` becomes `λ[B P]`.
    pub(super) fn lambda_up(&mut self, at: usize, count: usize) {
        self.tail(at)[..=count].rotate_right(1);
        let last = count as u32;
        let mut next = self.map_free(at + count + 1, |index| match index {
            0 => Var(last),
            _ if index <= last => Var(index - 1),
            _ => Var(index),
        });
        for outer in (0..last).rev() {
            next = self.map_free(next, |index| Var(index + u32::from(index >= outer)));
        }
    }

    /// sus-rotl, for the `count` suspensions that open the pointee: `[M [P Q]]` becomes `[[M P] Q]`.
    pub(super) fn rotate(&mut self, at: usize, pointee: usize, count: usize) {
        let raise = |index| Var(if index == 0 { 0 } else { index + count as u32 });
        self.map_free(at + 1, raise);
        self.tail(at)[..pointee + count - at].rotate_right(count);
    }

    /// The lazy copy: puts the abstraction at `pointee` in place of the pointer at `at`, whose
    /// index is `index`. Pointers in it are copied as pointers.
    pub(super) fn fill(&mut self, at: usize, index: u32, pointee: usize) {
        let length = self.skip(pointee, 1) - pointee;
        // What was normal in the original may not be so once the copy has its argument.
        let unmarked = |&symbol: &Symbol| {
            if symbol.is_suspension() {
                NEW_SUSPENSION
            } else {
                symbol
            }
        };
        let copy: Vec<Symbol> = self.tail(pointee)[..length].iter().map(unmarked).collect();
        self.erase(at..at + 1);
        self.insert(at, &copy);
        self.map_free(at, |free| Var(free + index + 1));
    }

    /// Removes every useless suspension.
    pub(super) fn pick_up_trash(&mut self) {
        let useless = self.find_useless(|_, _| {});
        let symbols = self.tail(0);
        // For each binder: the terms to be read at its end, and the binders that stay up to it.
        let mut binders: Vec<(isize, u32, bool)> = Vec::new();
        let (mut owed, mut read, mut kept) = (1, 0, 0);
        while owed > 0 {
            let mut symbol = symbols[read];
            let stays = !useless[read];
            let depth = binders.last().map_or(0, |binder| binder.1);
            read += 1;
            owed += symbol.balance();
            match symbol {
                Symbol::Lam | Symbol::Sus(_) => {
                    binders.push((owed - 1, depth + u32::from(stays), stays))
                }
                Var(index) => symbol = Var(depth - binders[binders.len() - 1 - index as usize].1),
                Symbol::App | Symbol::Leaf(_) => {}
            }
            symbols[kept] = symbol;
            kept += usize::from(stays);
            while let Some((_, _, stays)) = binders.pop_if(|binder| binder.0 == owed) {
                if !stays {
                    read += length_of(&symbols[read..], 1);
                    owed -= 1;
                }
            }
        }
        self.erase(kept..read);
    }

    /// Marks the suspensions that no pointer reaches, except from another such suspension.
    /// `visit` hears where each symbol outside their pointees is, and a variable's binder.
    pub(super) fn find_useless(
        &mut self,
        mut visit: impl FnMut(usize, Option<usize>),
    ) -> Vec<bool> {
        let symbols = self.tail(0);
        let mut useless = vec![false; symbols.len()];
        let mut binders: Vec<(isize, usize)> = Vec::new();
        let (mut owed, mut at) = (1, 0);
        while owed > 0 {
            let symbol = symbols[at];
            owed += symbol.balance();
            useless[at] = symbol.is_suspension();
            let mut binder = None;
            match symbol {
                Symbol::Lam | Symbol::Sus(_) => binders.push((owed - 1, at)),
                Var(index) => binder = Some(binders[binders.len() - 1 - index as usize].1),
                Symbol::App | Symbol::Leaf(_) => {}
            }
            if let Some(binder) = binder {
                useless[binder] = false;
            }
            visit(at, binder);
            at += 1;
            while let Some((_, binder)) = binders.pop_if(|binder| binder.0 == owed) {
                if useless[binder] {
                    at += length_of(&symbols[at..], 1);
                    owed -= 1;
                }
            }
        }
        useless
    }
}
