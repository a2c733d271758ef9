//! Which type arguments of a predicate its calls can leave out.
//!
//! After Nadathur and Qi, "Optimizing the Runtime Processing of Types in Polymorphic Logic
//! Programming Languages". A type argument is needed if some clause narrows it, stores it in a
//! term, or passes it where it is needed. A predicate inside a term always keeps its types.

use hashbrown::{HashMap, HashSet};

use crate::typed::{
    Assumption, Builtin, Clause, ConstId, Goal, Node, Program, Role, TermId, Unit, VarId,
    Visibility,
};

/// A type argument of a predicate.
type Parameter = (ConstId, usize);

pub(super) struct Erasure {
    /// `None` if all are.
    needed: Option<HashSet<Parameter>>,
}

impl Erasure {
    pub fn keeping_all() -> Erasure {
        Erasure { needed: None }
    }

    pub fn new(program: &Program, query: &Unit) -> Erasure {
        let mut analysis = Analysis {
            program,
            needed: Vec::new(),
            passed_to: HashMap::new(),
        };
        let mut in_terms = vec![false; program.constants.len()];
        let mut assumes_terms = false;
        for unit in [&program.unit, query] {
            assumes_terms |= mark_constants_in_terms(unit, &mut in_terms);
            unit.clauses
                .iter()
                .for_each(|clause| analysis.clause(unit, clause));
            analysis.shared_in_assumptions(unit);
        }
        analysis.run_time_clauses(&in_terms, assumes_terms);

        let mut needed = HashSet::new();
        while let Some(parameter) = analysis.needed.pop() {
            if needed.insert(parameter) {
                analysis
                    .needed
                    .extend(analysis.passed_to.remove(&parameter).unwrap_or_default());
            }
        }
        Erasure {
            needed: Some(needed),
        }
    }

    /// Whether a call passes the argument at `position`.
    pub fn keeps(&self, program: &Program, constant: ConstId, position: usize) -> bool {
        position >= program.constant(constant).carried as usize
            || self
                .needed
                .as_ref()
                .is_none_or(|needed| needed.contains(&(constant, position)))
    }
}

const READERS: [Builtin; 3] = [Builtin::StringToTerm, Builtin::ReadTerm, Builtin::Read];

struct Analysis<'a> {
    program: &'a Program,
    needed: Vec<Parameter>,
    /// For each parameter, those whose value goes into it.
    passed_to: HashMap<Parameter, Vec<Parameter>>,
}

impl Analysis<'_> {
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

    /// Reading looks at types. So do the host's predicates, and any clause that is made from a term.
    fn run_time_clauses(&mut self, in_terms: &[bool], assumes_terms: bool) {
        let occurs = |builtin: Builtin| in_terms[builtin.id().0 as usize];
        let reads = READERS.into_iter().any(occurs);
        let assumes_terms =
            assumes_terms || reads || occurs(Builtin::Implies) || occurs(Builtin::If);
        for (id, constant) in (0..).map(ConstId).zip(&self.program.constants) {
            let is_needed = match constant.role {
                Role::Builtin(builtin) => READERS.contains(&builtin),
                Role::Host(_) => true,
                _ => {
                    let may_be_read = reads && constant.visibility == Visibility::Exported;
                    assumes_terms && (in_terms[id.0 as usize] || may_be_read)
                }
            };
            if is_needed {
                self.needed
                    .extend((0..constant.carried as usize).map(|position| (id, position)));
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

/// Marks the constants that occur inside arguments, and the built-ins that read terms wherever
/// they occur. Returns whether a formula is assumed.
fn mark_constants_in_terms(unit: &Unit, marks: &mut [bool]) -> bool {
    let mut inside = vec![false; unit.terms.len()];
    let mut assumes_terms = false;
    for clause in &unit.clauses {
        let calls = clause.body.iter().filter_map(|goal| match *goal {
            Goal::Call(atom, _) => Some(atom),
            _ => None,
        });
        for atom in calls.chain([clause.head]) {
            let (head, args) = unit.terms.spine(atom);
            args.iter().for_each(|arg| inside[arg.0 as usize] = true);
            if let Node::Const(id) = head {
                marks[id.0 as usize] |= READERS.iter().any(|reader| reader.id() == id);
            }
        }
        for formula in clause.body.iter().flat_map(formulas) {
            (inside[formula.0 as usize], assumes_terms) = (true, true);
        }
    }
    // Parts come before the terms that hold them, so one pass from the end reaches all.
    for term in (0..unit.terms.len()).rev() {
        match unit.terms.node(TermId(term as u32)) {
            _ if !inside[term] => {}
            Node::Const(constant) => marks[constant.0 as usize] = true,
            Node::Lam(body) => inside[body.0 as usize] = true,
            Node::App(head, args) => {
                unit.terms
                    .list(args)
                    .iter()
                    .chain([&head])
                    .for_each(|part| inside[part.0 as usize] = true);
            }
            _ => {}
        }
    }
    assumes_terms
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
