//! The `.lpo` and `.lp` files, which say where a module's sources were found.
//!
//! Version 1 is a line of prose, and says nothing. Version 2 is a line of JSON, which
//! `docs/commands.md` describes.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use serde_json::{Value, json};

use crate::cli::{Failure, console};

const ABOUT: &str = "Checked by Lamprey, which runs the sources that are named here.";

/// Which file each name turned out to mean.
#[derive(Clone, Debug, Default)]
pub(super) struct Bindings {
    pub modules: BTreeMap<PathBuf, PathBuf>,
    /// By the [`anchored`] file that needs the signature, and its name. Two modules that were
    /// compiled in different folders may mean different files by one name.
    pub signatures: BTreeMap<(PathBuf, PathBuf), PathBuf>,
}

pub(super) struct Stamp {
    pub source: PathBuf,
    pub bindings: Bindings,
}

impl Stamp {
    /// There is none in a file of version 1 or in Teyjus's bytecode, nor if the source has gone.
    pub fn read(path: &Path) -> Option<Stamp> {
        let stamp: Value = serde_json::from_slice(&std::fs::read(path).ok()?).ok()?;
        if stamp["version"] != 2 {
            return None;
        }
        let entries = |key: &str| stamp[key].as_array().into_iter().flatten();
        let name = |entry: &Value| entry["name"].as_str().map(PathBuf::from);
        let file = |spellings: &Value| existing(path, spellings);
        let needed = |spellings: &Value| file(spellings).or_else(|| warn_of_loss(path, spellings));
        let source = needed(&stamp["source"])?;
        let modules =
            entries("modules").filter_map(|entry| Some((name(entry)?, needed(&entry["file"])?)));
        let signatures = entries("signatures").filter_map(|entry| {
            let key = (anchored(&file(&entry["user"])?), name(entry)?);
            Some((key, needed(&entry["file"])?))
        });
        let bindings = Bindings {
            modules: modules.collect(),
            signatures: signatures.collect(),
        };
        Some(Stamp { source, bindings })
    }

    pub fn write(&self, path: &Path) -> Result<(), Failure> {
        let folder = anchored(path).with_file_name("");
        let spell = |file: &Path| {
            let file = anchored(file);
            json!([
                relative(&file, &folder).to_string_lossy(),
                file.to_string_lossy()
            ])
        };
        let modules = (self.bindings.modules.iter())
            .map(|(name, file)| json!({"name": name.to_string_lossy(), "file": spell(file)}));
        let signatures = self.bindings.signatures.iter().map(|((user, name), file)| {
            json!({"name": name.to_string_lossy(), "user": spell(user), "file": spell(file)})
        });
        let stamp = json!({
            "about": ABOUT,
            "version": 2,
            // A module of the standard library has no file.
            "source": self.source.is_file().then(|| spell(&self.source)),
            "modules": Vec::from_iter(modules),
            "signatures": Vec::from_iter(signatures),
        });
        console::write_file(path, format!("{stamp}\n"))
    }
}

/// The relative spelling comes first, and holds if the whole project has moved. The absolute one
/// holds if the stamp alone has.
fn existing(stamp: &Path, spellings: &Value) -> Option<PathBuf> {
    let paths = spellings.as_array()?.iter().filter_map(Value::as_str);
    paths
        .map(|path| stamp.with_file_name(path))
        .find(|path| path.is_file())
}

fn warn_of_loss(stamp: &Path, spellings: &Value) -> Option<PathBuf> {
    let (stamp, lost) = (stamp.display(), spellings[1].as_str()?);
    console::remark(
        "warning",
        format_args!("{stamp} was made from {lost}, which has gone and is sought anew"),
    );
    None
}

/// An absolute path with no link among its folders. The file itself may be a link, since its name
/// is the module's.
pub(super) fn anchored(file: &Path) -> PathBuf {
    let file = Path::new(".").join(file);
    let real = || Some(file.parent()?.canonicalize().ok()?.join(file.file_name()?));
    real().unwrap_or(file)
}

/// The way from `folder` to `file`, which are both absolute.
fn relative(file: &Path, folder: &Path) -> PathBuf {
    let pairs = file.components().zip(folder.components());
    match pairs.take_while(|(left, right)| left == right).count() {
        // They are on different drives.
        0 => file.to_owned(),
        shared => {
            let up = folder
                .components()
                .skip(shared)
                .map(|_| Component::ParentDir);
            up.chain(file.components().skip(shared)).collect()
        }
    }
}
