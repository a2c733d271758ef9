//! Finding places in a checked program, by position or as a user names them.

use std::path::Path;

use super::{Checked, LIBRARY_FOLDER};
use crate::syntax::Span;
use crate::typed::{Builtin, ConstId, Goal, Node, Position, Role};

impl Checked {
    /// Whether a position is in the standard library.
    pub fn is_in_library(&self, at: Position) -> bool {
        let source = self.sources.get(at.file);
        source.is_some_and(|source| source.name.starts_with(LIBRARY_FOLDER))
    }

    /// The text of one of the program's files.
    pub fn text_of(&self, file: u32) -> Option<&str> {
        self.sources.get(file).map(|source| &*source.text)
    }

    /// `file:line`, which is enough to find a clause.
    pub fn line_of(&self, at: Position) -> String {
        let place = self.locate(at);
        match place.line {
            0 => place.file,
            line => format!("{}:{line}", place.file),
        }
    }

    /// The predicates of this name. Hidden ones of different modules may share it.
    pub fn predicates_named(&self, name: &str) -> Vec<ConstId> {
        let (terms, constants) = (&self.program.unit.terms, &self.program.constants);
        let ends_in_o = |mut ty| loop {
            match terms.spine(ty) {
                (Node::Const(id), &[_, result]) if id == Builtin::TypeArrow.id() => ty = result,
                (Node::Const(id), _) => return id == Builtin::TypeO.id(),
                _ => return true,
            }
        };
        let named = (0..).map(ConstId).zip(constants).filter(|(_, constant)| {
            *constant.name == *name
                && constant.role != Role::Kind
                && constant.ty.is_none_or(ends_in_o)
        });
        named.map(|(id, _)| id).collect()
    }

    /// Where each clause and goal on a line starts. `file` may be the end of a path, and may lack
    /// its `.mod`. It is `None` if the program has no such file.
    pub fn starts_on_line(&self, file: &str, line: usize) -> Option<Vec<Position>> {
        let wanted = Path::new(file.strip_prefix("./").unwrap_or(file));
        let is_meant = |name: &Path| {
            name.ends_with(wanted)
                || wanted.ends_with(name)
                || name.ends_with(wanted.with_added_extension("mod"))
        };
        let files = self.sources.files().iter();
        let meant = Vec::from_iter(files.filter(|source| is_meant(Path::new(&source.name))));
        let lines = meant.iter().filter_map(|source| {
            let mut start = 0;
            let mut ranges = source.text.split_inclusive('\n').map(|text| {
                start += text.len();
                Span::new(source.file, start - text.len()..start)
            });
            ranges.nth(line.checked_sub(1)?)
        });
        let lines: Vec<Span> = lines.collect();
        let starts = self.program.unit.clauses.iter().flat_map(|clause| {
            let goals = clause.body.iter().filter_map(|goal| match *goal {
                Goal::Call(_, at) => Some(at),
                _ => None,
            });
            goals.chain([clause.at])
        });
        let holds = |line: &Span, at: &Position| {
            line.file == at.file && line.range().contains(&(at.offset as usize))
        };
        let found = starts.filter(|at| lines.iter().any(|line| holds(line, at)));
        (!meant.is_empty()).then(|| found.collect())
    }
}
