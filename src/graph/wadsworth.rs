//! Graph reduction with lazy copying, after chapter 3 of Partain, "Graph Reduction Without
//! Pointers".
//!
//! A contraction copies the body with a pointer to the argument at each occurrence, and overwrites
//! the redex. The argument is flagged as a substituted free expression, and later copies stop there.
//!
//! A bare flag is right only if nothing is reduced under a binder (his Figure 3.6). To reach normal
//! forms, ours names the abstraction in whose body the substitution was made. A copy of that
//! abstraction takes the expression along, once; any other copy stops at it.
//!
//! Say that `\z.(\w.h w w) (z z)` has been reduced inside to `\z.h (z z) (z z)`. The shared `z z`
//! is flagged, but it mentions `z`. If the abstraction is then applied, the copy must enter it.

use super::arena::NodeMap;
use super::cost::{Bill, StepPart};
use super::enclosures::{Enclosure, Enclosures, TOP};
use super::{Form, Graph, Id, Layer, Reducer, Run, Stop, Store, Term, View};
use crate::stack::guarded;

#[derive(Clone, Copy)]
struct Marks {
    /// Where the node was substituted, if it was. Other nodes have one parent.
    home: Option<Enclosure>,
    /// Normalisation has been here.
    normal: bool,
    /// The node's image, if `copied_at` is the current contraction.
    image: Id,
    copied_at: u64,
}

const UNMARKED: Marks = Marks {
    home: None,
    normal: false,
    image: Id::NONE,
    copied_at: 0,
};

pub(crate) struct Wadsworth {
    graph: Graph,
    root: Id,
    marks: NodeMap<Marks>,
    contractions: u64,
    /// How many nodes the last contraction read.
    visits: usize,
    /// Kept if it is there. That takes a walk over the graph for each step.
    pub bill: Option<Bill>,
}

/// A node, and the enclosure in which reducing it makes substitutions.
#[derive(Clone, Copy)]
struct Site {
    node: Id,
    enclosure: Enclosure,
}

impl Wadsworth {
    /// What a `let` shares counts as substituted.
    pub fn load(term: &Term) -> Wadsworth {
        let enclosures = Enclosures::of(term);
        let mut marks = NodeMap::new(UNMARKED);
        for node in term.postorder(term.root) {
            marks[node].home = enclosures.of_shared(node);
        }
        Wadsworth {
            graph: term.graph.clone(),
            root: term.root,
            marks,
            contractions: 0,
            visits: 0,
            bill: None,
        }
    }

    fn site(&self, node: Id, outer: Enclosure) -> Site {
        let node = self.graph.resolve(node);
        Site {
            node,
            enclosure: self.marks[node].home.unwrap_or(outer),
        }
    }

    fn contract(&mut self, redex: Site, var: Id, body: Id, argument: Id) {
        self.contractions += 1;
        self.visits = 0;
        if !self.graph.layer(argument).is_atom() {
            self.marks[argument].home.get_or_insert(redex.enclosure);
        }
        self.set_image(var, argument);
        let result = self.copy(body, (var, redex.enclosure));
        let layer = self.graph.layer(result);
        if layer.is_atom() || self.marks[result].home.is_some() {
            self.graph.redirect(redex.node, result);
        } else {
            self.graph.overwrite(redex.node, layer);
        }
    }

    /// The lazy copy of `node`. `opened` is the enclosure that the contraction removes, and the one
    /// that takes its place.
    fn copy(&mut self, node: Id, opened: (Enclosure, Enclosure)) -> Id {
        self.visits += 1;
        if let Some(image) = self.image(node) {
            return image;
        }
        let home = match self.marks[node].home {
            None => None,
            Some(home) if home == opened.0 => Some(opened.1),
            Some(home) => match self.image(home) {
                None => return node,
                copied => copied,
            },
        };
        let layer = match self.graph.layer(node) {
            Layer::Leaf(_) | Layer::Var => return node,
            Layer::Lam { var: old, body } => {
                let var = self.add(Layer::Var, None);
                self.set_image(old, var);
                Layer::Lam {
                    var,
                    body: guarded(|| self.copy(body, opened)),
                }
            }
            application => guarded(|| application.map(|child| self.copy(child, opened))),
        };
        let image = self.add(layer, home);
        self.set_image(node, image);
        image
    }

    fn add(&mut self, layer: Layer, home: Option<Enclosure>) -> Id {
        let node = self.graph.add(layer);
        self.marks[node] = Marks { home, ..UNMARKED };
        node
    }

    fn image(&self, node: Id) -> Option<Id> {
        let marks = &self.marks[node];
        (marks.copied_at == self.contractions).then_some(marks.image)
    }

    fn set_image(&mut self, node: Id, image: Id) {
        let marks = &mut self.marks[node];
        (marks.image, marks.copied_at) = (image, self.contractions);
    }

    /// Whether the abstraction has a parent other than the redex. Only a bill needs to know.
    fn is_shared(&self, abstraction: Id) -> bool {
        let nodes = self.graph.postorder(self.root).into_iter();
        let edges = nodes.flat_map(|node| self.graph.layer(node).children());
        edges.filter(|&child| child == abstraction).count() > 1
    }

    /// We copy a body and substitute in it in one walk. His reducer first copies the abstraction,
    /// if it is shared, and then walks the body to find the variable.
    fn charge_contraction(&mut self, was_shared: bool) {
        if let Some(bill) = &mut self.bill {
            if was_shared {
                bill.charge(StepPart::SharedRator, self.visits + 1, 0);
            }
            bill.charge(StepPart::Beta, self.visits, 0);
            bill.end_step();
        }
    }

    fn argument(&self, application: Site) -> Id {
        let children = self.graph.layer(application.node).children();
        children.last().expect("the spine holds applications")
    }
}

impl Reducer for Wadsworth {
    fn reduce(&mut self, form: Form, run: &mut Run) -> Result<(), Stop> {
        let mut spine: Vec<Site> = Vec::new();
        // Applications with a rigid head, whose arguments are still to be normalised.
        let mut rigid: Vec<Site> = Vec::new();
        let mut at = self.site(self.root, TOP);
        loop {
            if let Some(bill) = &mut self.bill {
                bill.charge(StepPart::Finding, 1, 0);
            }
            let normal = self.marks[at.node].normal;
            at = match (self.graph.layer(at.node), spine.last()) {
                (Layer::App { function, .. }, _) if !normal => {
                    spine.push(at);
                    self.site(function, at.enclosure)
                }
                (Layer::Lam { var, body }, Some(&redex)) => {
                    run.step(self.graph.bytes() + self.marks.bytes())?;
                    spine.pop();
                    let is_shared = self.bill.is_some() && self.is_shared(at.node);
                    self.contract(redex, var, body, self.argument(redex));
                    self.charge_contraction(is_shared);
                    run.show(self)?;
                    let next = self.site(redex.node, redex.enclosure);
                    self.root = self.graph.resolve(self.root);
                    self.graph.collect_if_due(&[self.root]);
                    next
                }
                (Layer::Lam { var, body }, None) if form != Form::WeakHead && !normal => {
                    self.marks[at.node].normal = true;
                    self.site(body, var)
                }
                _ if form != Form::Normal => return Ok(()),
                _ => {
                    rigid.append(&mut spine);
                    let Some(application) = rigid.pop() else {
                        return Ok(());
                    };
                    self.marks[application.node].normal = true;
                    self.site(self.argument(application), application.enclosure)
                }
            };
        }
    }

    fn term(&self, _: &Run) -> Result<Term, Stop> {
        Ok(Term::copied(&self.graph, self.root))
    }

    fn nodes_made(&self) -> u64 {
        self.graph.made()
    }
}
