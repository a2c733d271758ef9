//! Finding and reading the `cases.toml` files.

use std::fs;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use crate::common::{files_under, project};

pub struct Listing {
    pub folder: PathBuf,
    /// Whether its cases need Huet's search.
    pub is_huet: bool,
    pub cases: Vec<Case>,
    pub rejects: Vec<Reject>,
}

#[derive(Debug)]
pub struct Case {
    pub about: String,
    pub module: String,
    pub query: String,
    pub answers: Vec<String>,
    pub any_order: bool,
    pub max: Option<usize>,
    pub prints: Option<String>,
    pub stdin: String,
    pub error: bool,
}

pub struct Reject {
    pub about: String,
    pub module: String,
    pub at: Option<String>,
}

pub fn all() -> impl Iterator<Item = Listing> {
    let files = ["tests", "examples"]
        .into_iter()
        .flat_map(|top| files_under(&project(top)));
    let listings = files.filter(|file| file.ends_with("cases.toml"));
    listings.map(|file| Listing::read(file.parent().unwrap()))
}

impl Listing {
    pub fn read(folder: &Path) -> Listing {
        let table: Table = fs::read_to_string(folder.join("cases.toml"))
            .unwrap()
            .parse()
            .unwrap();
        Listing {
            folder: folder.to_owned(),
            is_huet: folder
                .file_name()
                .unwrap()
                .to_string_lossy()
                .starts_with("huet"),
            cases: list(table.get("case")).iter().map(case).collect(),
            rejects: list(table.get("reject")).iter().map(reject).collect(),
        }
    }
}

fn case(entry: &Value) -> Case {
    Case {
        about: text(&entry["about"]),
        module: text(&entry["module"]),
        query: text(&entry["query"]),
        answers: list(entry.get("answers")).iter().map(text).collect(),
        any_order: entry
            .get("any_order")
            .is_some_and(|flag| flag.as_bool().unwrap()),
        max: entry
            .get("max")
            .map(|max| max.as_integer().unwrap() as usize),
        prints: entry.get("prints").map(text),
        stdin: entry.get("stdin").map(text).unwrap_or_default(),
        error: entry
            .get("error")
            .is_some_and(|error| error.as_bool().unwrap()),
    }
}

fn reject(entry: &Value) -> Reject {
    Reject {
        about: text(&entry["about"]),
        module: text(&entry["module"]),
        at: entry.get("at").map(text),
    }
}

fn list(value: Option<&Value>) -> &[Value] {
    value.map_or(&[], |value| value.as_array().unwrap())
}

fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}
