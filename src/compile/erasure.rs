//! Which type arguments of a predicate its calls can leave out.
//!
//! After Nadathur and Qi, "Optimizing the Runtime Processing of Types in Polymorphic Logic
//! Programming Languages". A type argument is needed if some clause narrows it, stores it in a
//! term, or passes it where it is needed. A predicate inside a term always keeps its types.

use hashbrown::{HashMap, HashSet};

use crate::check::reads_terms;
use crate::typed::{
    Assumption, Builtin, Clause, ConstId, Goal, Node, Program, Query, Role, TermId, Unit, VarId,
    Visibility,
};

/// A type argument of a predicate.
type Parameter = (ConstId, usize);

/// What one query needs beyond what the program does.
#[derive(PartialEq, Eq)]
pub(super) enum Erasure {
    KeepingAll,
    AlsoKeeping(HashSet<Parameter>),
}

/// What the program alone needs, and what a query could make it need.
pub(super) struct ProgramTypes {
    needed: HashSet<Parameter>,
    /// For each parameter, those whose value goes into it.
    passed_to: HashMap<Parameter, Vec<Parameter>>,
    mentions: Mentions,
}

/// How a unit uses constants other than by calling them.
#[derive(Default)]
struct Mentions {
    /// The constants with types that occur inside arguments.
    in_terms: HashSet<ConstId>,
    /// Whether a term may be assumed as a clause, and whether one may come from outside.
    assumes_terms: bool,
    reads_terms: bool,
}

impl ProgramTypes {
    pub fn new(program: &Program) -> ProgramTypes {
        let nothing = ProgramTypes {
            needed: HashSet::new(),
            passed_to: HashMap::new(),
            mentions: Mentions::default(),
        };
        let (mut flows, mentions) = Flows::of(program, &program.unit);
        flows.run_time_clauses(&nothing.mentions, &mentions);
        for (id, constant) in (0..).map(ConstId).zip(&program.constants) {
            if looks_at_types(constant.role) {
                flows.needs_all(id);
            }
        }
        ProgramTypes {
            needed: flows.close(&nothing),
            passed_to: flows.passed_to,
            mentions,
        }
    }

    /// It takes time in the size of the query, and not of the program, unless it is the first to
    /// assume or read a term.
    pub fn with_query(&self, program: &Program, query: &Query) -> Erasure {
        let (mut flows, mut mentions) = Flows::of(program, &query.unit);
        if query
            .parameters
            .as_ref()
            .is_some_and(|it| it.may_hold_formulas)
        {
            (mentions.reads_terms, mentions.assumes_terms) = (true, true);
        }
        flows.run_time_clauses(&self.mentions, &mentions);
        for (parameter, sources) in &flows.passed_to {
            if self.needed.contains(parameter) {
                flows.needed.extend(sources);
            }
        }
        Erasure::AlsoKeeping(flows.close(self))
    }

    /// Whether a call passes the argument at `position`.
    pub fn keeps(
        &self,
        program: &Program,
        erasure: &Erasure,
        id: ConstId,
        position: usize,
    ) -> bool {
        let (constant, parameter) = (program.constant(id), (id, position));
        position >= constant.carried as usize
            || match erasure {
                Erasure::KeepingAll => true,
                Erasure::AlsoKeeping(more) => {
                    self.needed.contains(&parameter) || more.contains(&parameter)
                }
            }
    }
}

const READERS: [Builtin; 3] = [Builtin::StringToTerm, Builtin::ReadTerm, Builtin::Read];

/// Whether a predicate that has no clauses depends on its types.
pub(super) fn looks_at_types(role: Role) -> bool {
    match role {
        Role::Builtin(builtin) => READERS.contains(&builtin) || builtin == Builtin::AllAnswers,
        Role::Host(_) => true,
        Role::Declared | Role::Kind => false,
    }
}

/// Where the types of one unit's clauses go.
struct Flows<'a> {
    program: &'a Program,
    needed: Vec<Parameter>,
    passed_to: HashMap<Parameter, Vec<Parameter>>,
}

impl<'a> Flows<'a> {
    fn of(program: &'a Program, unit: &Unit) -> (Flows<'a>, Mentions) {
        let mut flows = Flows {
            program,
            needed: Vec::new(),
            passed_to: HashMap::new(),
        };
        unit.clauses
            .iter()
            .for_each(|clause| flows.clause(unit, clause));
        flows.shared_in_assumptions(unit);
        (flows, Mentions::of(program, unit))
    }

    /// The parameters that are needed, and all that flow into them, but for those that `known` has.
    fn close(&mut self, known: &ProgramTypes) -> HashSet<Parameter> {
        let mut needed = HashSet::new();
        while let Some(parameter) = self.needed.pop() {
            if !known.needed.contains(&parameter) && needed.insert(parameter) {
                for passed_to in [&known.passed_to, &self.passed_to] {
                    self.needed
                        .extend(passed_to.get(&parameter).into_iter().flatten());
                }
            }
        }
        needed
    }

    fn needs_all(&mut self, id: ConstId) {
        let carried = self.program.constant(id).carried as usize;
        self.needed
            .extend((0..carried).map(|position| (id, position)));
    }

    /// The predicate of an atom, its type arguments and its other arguments.
    fn split<'u>(
        &self,
        unit: &'u Unit,
        atom: TermId,
    ) -> (Option<ConstId>, &'u [TermId], &'u [TermId]) {
        match unit.terms.spine(atom) {
            (Node::Const(constant), args) => {
                let (types, rest) = args.split_at(self.program.constant(constant).carried as usize);
                (Some(constant), types, rest)
            }
            (_, args) => (None, &[], args),
        }
    }

    fn clause(&mut self, unit: &Unit, clause: &Clause) {
        let (Some(constant), types @ [_, ..], args) = self.split(unit, clause.head) else {
            return;
        };
        let mut parameters: HashMap<VarId, Parameter> = HashMap::new();
        for (position, &ty) in types.iter().enumerate() {
            match unit.terms.node(ty) {
                Node::Var(var) if !parameters.contains_key(&var) => {
                    parameters.insert(var, (constant, position));
                }
                _ => self.needed.push((constant, position)),
            }
        }
        let narrowing = types.iter().enumerate().filter(|&(position, &ty)| {
            !matches!(unit.terms.node(ty), Node::Var(var) if parameters[&var] == (constant, position))
        });
        let mut stored: Vec<TermId> = narrowing
            .map(|(_, &ty)| ty)
            .chain(args.iter().copied())
            .collect();
        let among = |terms: &[TermId]| {
            let mut found: Vec<Parameter> = Vec::new();
            for_each_node(unit, terms, |node| {
                if let Node::Var(var) = node {
                    found.extend(parameters.get(&var));
                }
            });
            found
        };
        for atom in atoms_of_body(unit, clause, &mut stored) {
            let (callee, types, args) = self.split(unit, atom);
            stored.extend(args);
            for (position, &ty) in types.iter().enumerate() {
                let flows = self
                    .passed_to
                    .entry((callee.unwrap_or(constant), position))
                    .or_default();
                flows.extend(among(&[ty]));
            }
        }
        self.needed.extend(among(&stored));
    }

    /// An assumed clause narrows a type that it shares with the clause round it.
    fn shared_in_assumptions(&mut self, unit: &Unit) {
        let goals = unit.clauses.iter().flat_map(|clause| &clause.body);
        for assumed in goals.flat_map(|goal| assumed_clauses(unit, goal)) {
            let (Some(constant), types, _) = self.split(unit, assumed.head) else {
                continue;
            };
            for (position, &ty) in types.iter().enumerate() {
                if !matches!(unit.terms.node(ty), Node::Var(var) if assumed.locals.contains(&var)) {
                    self.needed.push((constant, position));
                }
            }
        }
    }

    /// A clause that is made from a term may narrow any type of its predicate. `known` is what has
    /// been allowed for already.
    fn run_time_clauses(&mut self, known: &Mentions, new: &Mentions) {
        if known.assumes_terms || new.assumes_terms {
            new.in_terms.iter().for_each(|&id| self.needs_all(id));
        }
        if new.assumes_terms && !known.assumes_terms {
            known.in_terms.iter().for_each(|&id| self.needs_all(id));
        }
        if new.reads_terms && !known.reads_terms {
            for (id, constant) in (0..).map(ConstId).zip(&self.program.constants) {
                if constant.role == Role::Declared && constant.visibility == Visibility::Exported {
                    self.needs_all(id);
                }
            }
        }
    }
}

fn assumed_clauses<'u>(unit: &'u Unit, goal: &'u Goal) -> impl Iterator<Item = &'u Clause> {
    let assumptions = if let Goal::Assume(assumptions) = goal {
        &assumptions[..]
    } else {
        &[]
    };
    assumptions
        .iter()
        .filter_map(|assumption| match assumption {
            Assumption::Clause(id) => Some(&unit.clauses[id.0 as usize]),
            Assumption::Formula(_) => None,
        })
}

fn formulas(goal: &Goal) -> impl Iterator<Item = TermId> {
    let assumptions = if let Goal::Assume(assumptions) = goal {
        &assumptions[..]
    } else {
        &[]
    };
    assumptions
        .iter()
        .filter_map(|assumption| match *assumption {
            Assumption::Formula(formula) => Some(formula),
            Assumption::Clause(_) => None,
        })
}

/// The atoms in a body and in the clauses that it assumes. Assumed formulas go to `terms`.
fn atoms_of_body(unit: &Unit, clause: &Clause, terms: &mut Vec<TermId>) -> Vec<TermId> {
    let mut atoms = Vec::new();
    let mut clauses = vec![clause];
    while let Some(clause) = clauses.pop() {
        for goal in &clause.body {
            if let Goal::Call(atom, _) = *goal {
                atoms.push(atom);
            }
            terms.extend(formulas(goal));
            atoms.extend(assumed_clauses(unit, goal).map(|assumed| assumed.head));
            clauses.extend(assumed_clauses(unit, goal));
        }
    }
    atoms
}

impl Mentions {
    fn of(program: &Program, unit: &Unit) -> Mentions {
        let (mut mentions, mut inside) = (Mentions::default(), vec![false; unit.terms.len()]);
        let is_reader = |id| reads_terms(program, id);
        for clause in &unit.clauses {
            let calls = clause.body.iter().filter_map(|goal| match *goal {
                Goal::Call(atom, _) => Some(atom),
                _ => None,
            });
            for atom in calls.chain([clause.head]) {
                let (head, args) = unit.terms.spine(atom);
                args.iter().for_each(|arg| inside[arg.0 as usize] = true);
                mentions.reads_terms |= matches!(head, Node::Const(id) if is_reader(id));
            }
            for formula in clause.body.iter().flat_map(formulas) {
                (inside[formula.0 as usize], mentions.assumes_terms) = (true, true);
            }
        }
        // Parts come before the terms that hold them, so one pass from the end reaches all.
        for term in (0..unit.terms.len()).rev() {
            match unit.terms.node(TermId(term as u32)) {
                _ if !inside[term] => {}
                Node::Const(id) => {
                    let constant = program.constant(id);
                    if constant.carried > 0 && constant.role == Role::Declared {
                        mentions.in_terms.insert(id);
                    }
                    mentions.reads_terms |= is_reader(id);
                    mentions.assumes_terms |= id == Builtin::Implies.id() || id == Builtin::If.id();
                }
                Node::Lam(body) => inside[body.0 as usize] = true,
                Node::App(head, args) => {
                    let parts = unit.terms.list(args).iter().chain([&head]);
                    parts.for_each(|part| inside[part.0 as usize] = true);
                }
                _ => {}
            }
        }
        mentions.assumes_terms |= mentions.reads_terms;
        mentions
    }
}

fn for_each_node(unit: &Unit, roots: &[TermId], mut visit: impl FnMut(Node)) {
    let mut work = roots.to_vec();
    while let Some(term) = work.pop() {
        let node = unit.terms.node(term);
        visit(node);
        match node {
            Node::Lam(body) => work.push(body),
            Node::App(head, args) => work.extend(unit.terms.list(args).iter().chain([&head])),
            _ => {}
        }
    }
}
