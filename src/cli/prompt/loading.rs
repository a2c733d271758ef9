//! The commands that change the program.

use std::ffi::{OsStr, OsString};
use std::io::IsTerminal;
use std::path::{Path, PathBuf, is_separator};
use std::process::Stdio;

use super::commands::{mistake, say};
use super::{MOST_WARNINGS, Prompt};
use crate::cli::{Failure, check, console};
use crate::platform::console::{USUAL_EDITOR, editor_command};
use crate::{Diagnostic, tooling};

/// What the prompt knows of the program beyond what is loaded.
#[derive(Default)]
pub(super) struct Loads {
    /// The module of the last `:load`, if that failed.
    wanted: Option<PathBuf>,
    /// The statements that `:add` has put after the loaded module's.
    added: Vec<String>,
    /// The file and line of the last error in a file, since the last load that worked.
    last_error: Option<(PathBuf, usize)>,
}

impl Loads {
    pub fn note_error(&mut self, failure: &Failure) {
        let mut places = failure.locations.iter();
        if let Some(at) = places.find(|at| at.file != "query" && Path::new(&at.file).is_file()) {
            self.last_error = Some((at.file.clone().into(), at.start.line));
        }
    }
}

pub(super) fn load(prompt: &mut Prompt, module: &str) -> Result<(), Failure> {
    let unquoted = module
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    load_afresh(prompt, expand_home(unquoted.unwrap_or(module)))
}

/// What a shell would have done with a leading `~/`.
pub(super) fn expand_home(path: &str) -> PathBuf {
    let rest = path
        .strip_prefix('~')
        .and_then(|rest| rest.strip_prefix(is_separator));
    match rest.zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => path.into(),
    }
}

fn load_afresh(prompt: &mut Prompt, module: PathBuf) -> Result<(), Failure> {
    prompt.engine.load(prompt.loads.wanted.insert(module))?;
    let dropped = std::mem::take(&mut prompt.loads).added;
    announce(
        prompt,
        if dropped.is_empty() {
            ""
        } else {
            ", without what was added"
        },
    )
}

pub(super) fn reload(prompt: &mut Prompt, _: &str) -> Result<(), Failure> {
    if let Some(module) = prompt.loads.wanted.clone() {
        return load_afresh(prompt, module);
    }
    let module = loaded(prompt).ok_or_else(no_module)?;
    let added = prompt.loads.added.clone();
    if added.is_empty() {
        return load_afresh(prompt, module);
    }
    let help = format!(
        "`:load {}` loads it without what was added",
        module.display()
    );
    load_with(prompt, added).map_err(|failure| failure.with_help(Some(help)))?;
    prompt.loads.last_error = None;
    announce(prompt, ", with what was added")
}

fn announce(prompt: &mut Prompt, remark: &str) -> Result<(), Failure> {
    check::warn(&mut prompt.engine, MOST_WARNINGS)?;
    say(format!("Loaded {}{remark}.", prompt.inspector()?.name()))
}

pub(super) fn add(prompt: &mut Prompt, text: &str) -> Result<(), Failure> {
    let (statements, unfinished) = tooling::split_queries(text);
    let mut added = prompt.loads.added.clone();
    for statement in statements.into_iter().chain(unfinished).map(str::trim) {
        if statement.split(|c| !tooling::is_name_part(c)).next() == Some("end") {
            return Err(mistake(
                "`end` would hide all that is added after it".into(),
            ));
        }
        added.push(statement.into());
    }
    added.sort_by_key(|statement| !tooling::is_preamble(statement));
    let earlier = prompt.inspector()?.warnings().diagnostics();
    load_with(prompt, added)?;
    let mut warnings = prompt.inspector()?.warnings();
    let is_old = |new: &Diagnostic| earlier.iter().any(|old| old.message == new.message);
    warnings.retain(|warning| !is_old(&warning));
    console::note_report(&warnings);
    say("Added.")
}

fn load_with(prompt: &mut Prompt, added: Vec<String>) -> Result<(), Failure> {
    let module = loaded(prompt);
    tooling::load_with(&mut prompt.engine, module.as_deref(), &added.join("\n"))?;
    prompt.loads.added = added;
    Ok(())
}

fn loaded(prompt: &Prompt) -> Option<PathBuf> {
    tooling::loaded_module(&prompt.engine).map(Path::to_owned)
}

fn no_module() -> Failure {
    mistake("no module is loaded; use `:load MODULE`".into())
}

pub(super) fn edit(prompt: &mut Prompt, _: &str) -> Result<(), Failure> {
    if prompt.engine.options().sandbox {
        return Err(mistake("the sandbox does not allow `:edit`".into()));
    }
    let module = prompt.loads.wanted.clone().or_else(|| loaded(prompt));
    let (file, line) = match (prompt.loads.last_error.clone(), module) {
        (Some((file, line)), _) => (file, Some(line)),
        (None, Some(module)) => {
            let file = tooling::module_file(&prompt.engine, &module);
            let missing = || mistake(format!("`{}` has no file to edit", module.display()));
            (file.ok_or_else(missing)?, None)
        }
        (None, None) => return Err(no_module()),
    };
    run_editor(&file, line)?;
    reload(prompt, "")
}

fn run_editor(file: &Path, line: Option<usize>) -> Result<(), Failure> {
    let mut chosen = ["EDITOR", "VISUAL"]
        .into_iter()
        .filter_map(std::env::var_os);
    let editor = chosen.find(|editor| !editor.is_empty());
    let editor = editor.unwrap_or_else(|| USUAL_EDITOR.into());
    let mut command = editor_command(&editor, &editor_arguments(&editor, file, line));
    if !std::io::stdin().is_terminal() {
        // The rest of the script is the prompt's.
        command.stdin(Stdio::null());
    }
    let fault = match command.status() {
        Ok(status) if status.success() => return Ok(()),
        Ok(status) => status.to_string(),
        Err(error) => tooling::reason(&error),
    };
    let message = format!("the editor `{}` failed ({fault})", editor.display());
    Err(mistake(message).with_help(Some("set EDITOR to choose another".into())))
}

/// Most editors take a line as `+12`, and a few in their own way.
fn editor_arguments(editor: &OsStr, file: &Path, line: Option<usize>) -> Vec<OsString> {
    let is_like_a_flag = matches!(file.as_os_str().as_encoded_bytes(), [b'-' | b'+', ..]);
    let file = Path::new(if is_like_a_flag { "." } else { "" }).join(file);
    let editor = editor.to_string_lossy();
    let program = Path::new(editor.split_whitespace().next().unwrap_or_default()).file_stem();
    let with_line = |line| OsString::from_iter([file.as_os_str(), format!(":{line}").as_ref()]);
    match (program.and_then(OsStr::to_str), line) {
        (Some("notepad"), _) | (_, None) => vec![file.into()],
        (Some("code" | "codium"), Some(line)) => vec!["--goto".into(), with_line(line)],
        (Some("subl" | "zed"), Some(line)) => vec![with_line(line)],
        (_, Some(line)) => vec![format!("+{line}").into(), file.into()],
    }
}
