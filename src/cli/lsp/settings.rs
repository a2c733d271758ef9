//! What the editor has said about itself and its folders.

use std::path::PathBuf;

use lsp_types::WorkspaceFoldersChangeEvent;
use serde_json::Value;

use super::uri;

/// The name under which an editor keeps the server's settings.
pub(super) const SECTION: &str = "lamprey";

#[derive(Default)]
pub(super) struct ClientSettings {
    pub abilities: Abilities,
    /// The folders that the editor has open.
    pub roots: Vec<PathBuf>,
    /// The setting `path`, as it is written.
    path: Vec<PathBuf>,
}

/// The optional parts of the protocol that the editor has.
#[derive(Default)]
pub(super) struct Abilities {
    pub shows_markdown: bool,
    pub nests_symbols: bool,
    pub prepares_rename: bool,
    pub gives_settings: bool,
    pub watches_files: bool,
}

impl ClientSettings {
    /// Reads the parameters of `initialize`. They are taken as plain JSON, so that an odd value in
    /// one of the hundreds of fields that do not matter here does not stop the server.
    pub fn new(params: &Value) -> ClientSettings {
        let (of_documents, of_workspace) = (
            &params["capabilities"]["textDocument"],
            &params["capabilities"]["workspace"],
        );
        let abilities = Abilities {
            shows_markdown: list(&of_documents["hover"]["contentFormat"])
                .any(|format| format == "markdown"),
            nests_symbols: of_documents["documentSymbol"]["hierarchicalDocumentSymbolSupport"]
                == true,
            prepares_rename: of_documents["rename"]["prepareSupport"] == true,
            gives_settings: of_workspace["configuration"] == true,
            watches_files: of_workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
        };
        let path_of = |uri: &Value| uri::to_path(uri.as_str()?);
        let mut roots = Vec::from_iter(
            list(&params["workspaceFolders"]).filter_map(|folder| path_of(&folder["uri"])),
        );
        if roots.is_empty() {
            roots.extend(
                path_of(&params["rootUri"]).or(params["rootPath"].as_str().map(PathBuf::from)),
            );
        }
        let mut settings = ClientSettings {
            abilities,
            roots,
            path: Vec::new(),
        };
        settings.update(&params["initializationOptions"]);
        settings
    }

    /// Takes in `{"path": [...]}`, which may be under the name of the section.
    pub fn update(&mut self, settings: &Value) {
        let path = &settings.get(SECTION).unwrap_or(settings)["path"];
        if !path.is_null() {
            self.path = list(path)
                .chain([path])
                .filter_map(Value::as_str)
                .map(PathBuf::from)
                .collect();
        }
    }

    pub fn change_roots(&mut self, event: WorkspaceFoldersChangeEvent) {
        let [added, removed] = [event.added, event.removed].map(|folders| {
            Vec::from_iter(
                folders
                    .iter()
                    .filter_map(|folder| uri::to_path(folder.uri.as_str())),
            )
        });
        self.roots.retain(|root| !removed.contains(root));
        self.roots.extend(added);
    }

    /// The folders of the setting `path`. A relative one is sought under each root.
    pub fn further_folders(&self) -> Vec<PathBuf> {
        let working = [PathBuf::new()];
        let roots = if self.roots.is_empty() {
            &working[..]
        } else {
            &self.roots
        };
        let folders = self.path.iter();
        folders
            .flat_map(|folder| roots.iter().map(move |root| root.join(folder)))
            .collect()
    }
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}
