//! Finding, checking and loading modules.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Dependencies, Finder, Report};
use crate::api::{Engine, Error, source_error};

/// The loaded module, as it was asked for.
pub fn loaded_module(engine: &Engine) -> Option<&Path> {
    engine.module.as_deref()
}

/// The folders given to [`Engine::add_path`].
pub fn search_path(engine: &Engine) -> &[PathBuf] {
    &engine.loader.search_path
}

/// The names of the standard library's modules.
pub fn library_modules() -> impl Iterator<Item = &'static str> {
    crate::check::library_modules()
}

/// Puts a search order in front of the engine's own.
pub fn set_finder(engine: &mut Engine, finder: Arc<dyn Finder>) {
    engine.loader.finder = Some(finder);
}

/// The file that [`Engine::load`] would read for this module, if it is one on disk.
pub fn module_file(engine: &Engine, module: &Path) -> Option<PathBuf> {
    engine.loader.file_on_disk(module)
}

/// The errors in a module, or else its warnings. The engine's program stays.
pub fn check(engine: &Engine, module: &Path) -> Report {
    let loaded = engine.loader.load(Some(module));
    Report(loaded.map_or_else(|errors| errors, |checked| checked.warnings))
}

/// The files that each module needs. Only a missing file or a syntax error is a failure.
pub fn dependencies(engine: &Engine, modules: &[PathBuf]) -> Result<Vec<Dependencies>, Error> {
    engine.loader.dependencies(modules).map_err(source_error)
}

/// Like [`Engine::load`], with further statements after the module's own, or with those alone. They
/// may use all that a query may.
pub fn load_with(engine: &mut Engine, module: Option<&Path>, added: &str) -> Result<(), Error> {
    let checked = engine.loader.load_with(module, Some(added));
    engine.install(module, Arc::new(checked.map_err(source_error)?));
    Ok(())
}
