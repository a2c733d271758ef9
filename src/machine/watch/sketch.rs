//! Terms off the heap, cut to a size that does not depend on the run.
//!
//! A sketch keeps the first [`NODES`] nodes of each argument of a goal, and an omission for the rest,
//! so a list of a million items costs no more than a short one. That bound is also how deep the
//! functions here can recurse.

use std::sync::Arc;

use super::binders::{Binder, levels_in};
use super::scene::Scene;
use crate::ledger::{Charge, Ledger};
use crate::machine::frames::Point;
use crate::machine::print::{Names, Printer};
use crate::machine::snapshot::constant_node;
use crate::reduce::is_abstraction;
use crate::term::{Addr, Attempt, Audience, Cell, Level, Tag};
use crate::typed::{Node, Program, TermId, Terms, VarId};

const NODES: u32 = 150;
const LONGEST_STRING: usize = 1000;
/// The variable that stands for whatever was left out.
pub(super) const OMISSION: VarId = VarId(0);

/// An unbound variable.
#[derive(Clone)]
pub(super) struct Unknown {
    /// `None` for one that is not on the heap.
    addr: Option<Addr>,
    pub name: Arc<str>,
    /// It can hold no constant of a higher level.
    pub level: Level,
}

#[derive(Clone)]
pub(super) struct Sketch {
    pub terms: Terms,
    /// By variable.
    pub unknowns: Vec<Unknown>,
    /// Those of its `pi` constants, by level.
    pub binders: Vec<(u32, Binder)>,
}

impl Default for Sketch {
    fn default() -> Sketch {
        let mut sketch = Sketch {
            terms: Terms::default(),
            unknowns: Vec::new(),
            binders: Vec::new(),
        };
        sketch.add_unknown("…".into(), Level::MAX);
        sketch
    }
}

impl Sketch {
    pub fn add_unknown(&mut self, name: Arc<str>, level: Level) -> VarId {
        let addr = None;
        self.unknowns.push(Unknown { addr, name, level });
        VarId(self.unknowns.len() as u32 - 1)
    }

    /// Copies a term from the heap, or leaves out `Cell::NOTHING`. Its variables are named by their
    /// serial numbers.
    pub fn draw(&mut self, scene: &mut Scene, term: Cell) -> Attempt<TermId> {
        self.draw_within(scene, term, None)
    }

    /// `room` is how many nodes are left. Without it, each argument gets room of its own.
    fn draw_within(
        &mut self,
        scene: &mut Scene,
        term: Cell,
        mut room: Option<&mut u32>,
    ) -> Attempt<TermId> {
        if term == Cell::NOTHING || !take_one(&mut room) {
            return Ok(self.terms.add(Node::Var(OMISSION)));
        }
        let reducer = scene.solver.unifier.reducer();
        let term = reducer.whnf(term)?;
        if is_abstraction(term) {
            let body = reducer.body(term)?;
            let body = self.draw_within(scene, body, Some(room.unwrap_or(&mut { NODES })))?;
            return Ok(self.terms.add(Node::Lam(body)));
        }
        let head = match term.is(Tag::App) {
            true => scene.heap().app_head(term),
            false => term,
        };
        let (head, (first, count)) = (self.draw_atom(scene, head)?, scene.heap().arguments(term));
        let mut args = Vec::new();
        for position in 0..count {
            let (arg, mut own) = (scene.heap().get(first + position), NODES);
            let room = room.as_deref_mut().unwrap_or(&mut own);
            args.push(self.draw_within(scene, arg, Some(room))?);
        }
        Ok(self.terms.apply(head, &args))
    }

    fn draw_atom(&mut self, scene: &mut Scene, cell: Cell) -> Attempt<TermId> {
        let heap = scene.heap();
        let is_it = |unknown: &Unknown| unknown.addr == Some(cell.addr());
        let node = match constant_node(heap, cell) {
            Some(node) => node,
            None if cell.is(Tag::Str) => match heap.strings.text(cell) {
                text if text.len() > LONGEST_STRING => Node::Var(OMISSION),
                text => return Ok(self.terms.add_string(text)),
            },
            None => Node::Var(match self.unknowns.iter().position(is_it) {
                Some(known) => VarId(known as u32),
                None => {
                    let name = format!("_{}", heap.serial(cell, Audience::Trace)?);
                    let var = self.add_unknown(name.into(), heap.scopes.top(cell.scope()));
                    self.unknowns[var.0 as usize].addr = Some(cell.addr());
                    var
                }
            }),
        };
        Ok(self.terms.add(node))
    }

    /// Gives the variables the names that they have in the clause that runs at `point`. Of two
    /// names for one variable the later is taken, as the likelier to be in the goal.
    pub fn name_variables(&mut self, scene: &Scene, point: Point) {
        for (named, value, _) in scene.variables(point) {
            let value = scene.solver.unifier.heap().follow(value);
            let is_it =
                |unknown: &Unknown| value.is(Tag::Var) && unknown.addr == Some(value.addr());
            if let Some(var) = self.unknowns.iter().position(is_it) {
                self.unknowns[var].name = named.name.clone();
            }
        }
    }

    pub fn name_constants(&mut self, binder_at: impl Fn(u32) -> Option<Binder>) {
        let mut levels = Vec::from_iter(levels_in(&self.terms));
        levels.sort_unstable();
        levels.dedup();
        let named = |level| Some((level, binder_at(level)?));
        self.binders = levels.into_iter().filter_map(named).collect();
    }

    /// What keeping it costs.
    pub fn charge(&self, ledger: &Ledger) -> Attempt<Charge> {
        let mut charge = Charge::new(ledger);
        let tables = size_of_val(&self.unknowns[..]) + size_of_val(&self.binders[..]);
        charge.set(size_of::<Sketch>() + 2 * (self.terms.size() + tables))?;
        Ok(charge)
    }

    /// A term in at most `width` bytes. Its longest arguments are the first to be cut short.
    pub fn text(&self, program: &Program, term: TermId, width: usize) -> String {
        self.text_under(program, (term, 0), width, &|_| None)
    }

    /// The same for a term that stands under some abstractions, and whose variables may have values.
    pub fn text_under(
        &self,
        program: &Program,
        (term, binders): (TermId, u32),
        width: usize,
        value_of: &dyn Fn(VarId) -> Option<TermId>,
    ) -> String {
        let variables = self.unknowns.iter().map(|unknown| (*unknown.name).into());
        let constants = (self.binders.iter()).map(|(level, binder)| (*level, binder.name()));
        let names = &Names::given(variables.collect()).with_constants(constants);
        let mut text = Vec::new();
        for nodes in [NODES, 40, 24, 16, 11, 7, 5, 3, 1, 0] {
            let mut terms = Terms::default();
            let mut copy = Excerpt {
                program,
                from: &self.terms,
                to: &mut terms,
                nodes,
                variable: &mut |var| value_of(var).ok_or(var),
            };
            let term = copy.term(term);
            let terms = &terms;
            let printer = Printer {
                program,
                terms,
                names,
            };
            text.clear();
            (printer.write(term, binders, &mut text)).expect("a vector takes any write");
            if text.len() <= width {
                break;
            }
        }
        let text = crate::machine::print::excerpt(&text, width);
        text.replace('\n', "\\n").replace('\r', "\\r")
    }
}

/// Takes a node from the room that is left, if there is any.
fn take_one(room: &mut Option<&mut u32>) -> bool {
    match room {
        Some(0) => return false,
        Some(left) => **left -= 1,
        None => {}
    }
    true
}

/// A copy from one arena to another, which keeps so many `nodes` of each argument.
pub(super) struct Excerpt<'a> {
    pub program: &'a Program,
    pub from: &'a Terms,
    pub to: &'a mut Terms,
    pub nodes: u32,
    /// Gives a term of `from` to copy in a variable's place, or else the variable's new number.
    pub variable: &'a mut dyn FnMut(VarId) -> Result<TermId, VarId>,
}

impl Excerpt<'_> {
    pub const MOST_NODES: u32 = NODES;

    pub fn term(&mut self, term: TermId) -> TermId {
        self.within(term, None)
    }

    fn within(&mut self, mut term: TermId, mut room: Option<&mut u32>) -> TermId {
        let from = self.from;
        while let Node::Var(var) = from.node(term) {
            match (self.variable)(var) {
                Ok(value) => term = value,
                Err(var) => return self.to.add(Node::Var(var)),
            }
        }
        let (node, mut own) = (from.node(term), self.nodes);
        let is_compound = matches!(node, Node::App(..) | Node::Lam(_));
        if !take_one(&mut room) && is_compound {
            return self.to.add(Node::Var(OMISSION));
        }
        match node {
            Node::Str(run) => self.to.add_string(from.bytes(run)),
            Node::Lam(body) => {
                let body = self.within(body, Some(room.unwrap_or(&mut own)));
                self.to.add(Node::Lam(body))
            }
            Node::App(head, args) => {
                let carried = match from.node(head) {
                    Node::Const(id) => self.program.constant(id).carried as usize,
                    _ => 0,
                };
                let head = self.within(head, Some(room.as_deref_mut().unwrap_or(&mut own)));
                let mut copies = Vec::new();
                for (position, &arg) in from.list(args).iter().enumerate() {
                    // Types are not printed, so they must not use up the room of what is.
                    let shared = room.as_deref_mut().filter(|_| position >= carried);
                    own = self.nodes;
                    copies.push(self.within(arg, Some(shared.unwrap_or(&mut own))));
                }
                self.to.apply(head, &copies)
            }
            atom => self.to.add(atom),
        }
    }
}
