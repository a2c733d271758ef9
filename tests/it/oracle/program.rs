//! A generated program: a main module, a library that it accumulates or imports, and a query.

use std::collections::BTreeSet;
use std::fmt::{self, Write};
use std::rc::Rc;

use lamprey::Engine;

use super::reference::{Clause, Role, infer};
use super::signature::{self, KINDS, Owner};
use super::syntax::{Expr, Name};

#[derive(Clone)]
pub struct Program {
    pub main: Vec<Statement>,
    pub library: Vec<Statement>,
    pub imports: bool,
    /// The predicates that are declared tabled. The reference ignores this.
    pub tabled: Vec<Name>,
    pub query: Expr,
}

/// A formula of a module, with the reference's reading of it.
#[derive(Clone)]
pub struct Statement {
    pub source: Expr,
    pub clauses: Vec<Rc<Clause>>,
}

impl Statement {
    /// Gives nothing unless `source` is a well-typed clause.
    pub fn new(source: Expr) -> Option<Statement> {
        let clauses = Clause::written(&infer(&source, Role::Clause)?).ok()?;
        let clauses = clauses.into_iter().map(Rc::new).collect();
        Some(Statement { source, clauses })
    }

    pub fn parse(text: &str) -> Statement {
        Statement::new(Expr::parse(text)).unwrap_or_else(|| panic!("{text} is not a clause"))
    }
}

impl Program {
    /// A query with no clauses to use.
    pub fn of_query(query: Expr) -> Program {
        Program {
            main: Vec::new(),
            library: Vec::new(),
            imports: false,
            tabled: Vec::new(),
            query,
        }
    }

    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        let statements = self.main.iter().chain(&self.library);
        statements
            .map(|statement| &statement.source)
            .chain([&self.query])
    }

    pub fn load(&self) -> Result<Engine, lamprey::Error> {
        let mut engine = Engine::new();
        for (name, text) in self.files() {
            engine.add_source(name, &text);
        }
        engine.load("main").map(|()| engine)
    }

    fn files(&self) -> Vec<(&'static str, String)> {
        let used = BTreeSet::from_iter(self.formulas().flat_map(Expr::names));
        let exported = format!("{KINDS}{}", declarations(Owner::Exported, &used));
        let link = match (self.imports, self.library.is_empty()) {
            (true, _) => "import library.\n",
            (false, false) => "accumulate library.\n",
            (false, true) => "",
        };
        // The reference always has a level of hidden constants.
        let (h, k) = (Name::from("h"), Name::from("k"));
        let used = &used | &BTreeSet::from([&h, &k]);
        let tabled = |owners: &[Owner]| {
            let is_owned = |name: &Name| {
                signature::lookup(name).is_some_and(|found| owners.contains(&found.owner))
            };
            let names = self
                .tabled
                .iter()
                .filter(|name| used.contains(name) && is_owned(name));
            String::from_iter(names.map(|name| format!("tabled {name}.\n")))
        };
        let main = declarations(Owner::HiddenInMain, &used)
            + &tabled(&[Owner::Exported, Owner::HiddenInMain])
            + &text(&self.main);
        let mut files = vec![
            ("main.sig", format!("sig main.\n{exported}")),
            ("main.mod", format!("module main.\n{link}{main}")),
        ];
        if !link.is_empty() {
            let library = declarations(Owner::HiddenInLibrary, &used)
                + &tabled(&[Owner::HiddenInLibrary])
                + &text(&self.library);
            files.push(("library.sig", format!("sig library.\n{exported}")));
            files.push(("library.mod", format!("module library.\n{library}")));
        }
        files
    }
}

fn declarations(owner: Owner, used: &BTreeSet<&Name>) -> String {
    let mut text = String::new();
    for constant in signature::constants() {
        if constant.owner == owner && used.contains(&constant.name) {
            writeln!(text, "type {} {}.", constant.name, constant.ty).unwrap();
        }
    }
    text
}

fn text(statements: &[Statement]) -> String {
    statements
        .iter()
        .map(|statement| format!("{}.\n", statement.source))
        .collect()
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (_, text) in self.files() {
            f.write_str(&text)?;
        }
        write!(f, "?- {}.", self.query)
    }
}
