//! The requests about names: a workspace's answers in the protocol's forms.

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, DocumentSymbol,
    DocumentSymbolParams, DocumentSymbolResponse, Documentation, GotoDefinitionParams,
    GotoDefinitionResponse, Hover, HoverContents, HoverParams, Location, MarkupContent, MarkupKind,
    PrepareRenameResponse, ReferenceParams, RenameParams, SymbolInformation, SymbolKind,
    TextDocumentPositionParams, TextDocumentSyncKind, TextEdit, WorkspaceEdit,
};
use serde_json::{Value, json};

use super::documents::{Documents, source_path};
use super::settings::Abilities;
use crate::tooling::{Category, Description, MentionKind};

pub(super) fn capabilities(abilities: &Abilities) -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": {"openClose": true, "change": TextDocumentSyncKind::INCREMENTAL, "save": true},
        "hoverProvider": true,
        "definitionProvider": true,
        "implementationProvider": true,
        "referencesProvider": true,
        "renameProvider": if abilities.prepares_rename { json!({"prepareProvider": true}) } else { json!(true) },
        "completionProvider": {"resolveProvider": false},
        "documentSymbolProvider": true,
        "codeActionProvider": true,
        "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
    })
}

pub(super) fn hover(
    documents: &Documents,
    abilities: &Abilities,
    params: HoverParams,
) -> Option<Hover> {
    let (path, place) = documents.cursor(&params.text_document_position_params)?;
    let (
        name,
        Description {
            heading, comment, ..
        },
    ) = documents.workspace.describe((&path, place))?;
    let (kind, heading, comment) = match abilities.shows_markdown {
        true => (
            MarkupKind::Markdown,
            format!("```lambdaprolog\n{heading}\n```"),
            comment.as_deref().map(as_markdown),
        ),
        false => (MarkupKind::PlainText, heading, comment),
    };
    let value = Vec::from_iter([heading].into_iter().chain(comment)).join("\n\n");
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: documents.translator().range(&name),
    })
}

/// A comment is plain text with `code` in it, so `A * B * C` must not become emphasis.
fn as_markdown(comment: &str) -> String {
    let (mut markdown, mut in_code) = (String::new(), false);
    for character in comment.chars() {
        in_code ^= character == '`';
        if !in_code && matches!(character, '\\' | '*' | '<' | '[' | '#' | '~') {
            markdown.push('\\');
        }
        markdown.push(character);
    }
    markdown
}

pub(super) fn definition(
    documents: &Documents,
    params: GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    let (path, place) = documents.cursor(&params.text_document_position_params)?;
    let definition = documents.workspace.definition((&path, place))?;
    Some(vec![documents.translator().location(&definition)?].into())
}

/// The heads of a predicate's clauses, which the protocol calls its implementation.
pub(super) fn clauses(
    documents: &Documents,
    params: GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    let at = &params.text_document_position_params;
    mentions(documents, at, |kind| kind == MentionKind::Defines).map(Into::into)
}

pub(super) fn references(documents: &Documents, params: ReferenceParams) -> Option<Vec<Location>> {
    let is_wanted = |kind| params.context.include_declaration || kind != MentionKind::Declares;
    mentions(documents, &params.text_document_position, is_wanted)
}

fn mentions(
    documents: &Documents,
    at: &TextDocumentPositionParams,
    is_wanted: impl Fn(MentionKind) -> bool,
) -> Option<Vec<Location>> {
    let (path, place) = documents.cursor(at)?;
    let mut translator = documents.translator();
    let found = documents.workspace.references((&path, place)).into_iter();
    let wanted = found.filter(|&(_, kind)| is_wanted(kind));
    Some(
        wanted
            .filter_map(|(location, _)| translator.location(&location))
            .collect(),
    )
}

pub(super) fn prepare_rename(
    documents: &Documents,
    params: TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>, String> {
    let Some((path, place)) = documents.cursor(&params) else {
        return Ok(None);
    };
    let name = documents.workspace.renamable((&path, place))?;
    let range = name.and_then(|name| documents.translator().range(&name));
    Ok(range.map(PrepareRenameResponse::Range))
}

pub(super) fn rename(
    documents: &Documents,
    params: RenameParams,
) -> Result<Option<WorkspaceEdit>, String> {
    let Some((path, place)) = documents.cursor(&params.text_document_position) else {
        return Ok(None);
    };
    let (workspace, mut translator) = (&documents.workspace, documents.translator());
    let mut whole = WorkspaceEdit::default();
    for name in workspace.rename((&path, place), &params.new_name)? {
        let unreachable = || format!("{} cannot be edited", name.file);
        let (uri, edit) = translator
            .edit(&name, &params.new_name)
            .ok_or_else(unreachable)?;
        let in_file = whole.changes.get_or_insert_default().entry(uri);
        in_file.or_default().push(edit);
    }
    Ok(Some(whole))
}

pub(super) fn completion(
    documents: &Documents,
    params: CompletionParams,
) -> Option<CompletionResponse> {
    let (path, place) = documents.cursor(&params.text_document_position)?;
    let (word, candidates) = documents.workspace.completions((&path, place))?;
    // An editor's own idea of a word may stop at the `-` in `count-down`.
    let range = documents.translator().range(&word)?;
    let items = candidates
        .into_iter()
        .enumerate()
        .map(|(rank, candidate)| CompletionItem {
            kind: Some(kinds(candidate.category).0),
            detail: candidate.ty,
            documentation: candidate.comment.map(Documentation::String),
            sort_text: Some(format!("{rank:06}")),
            text_edit: Some(TextEdit::new(range, candidate.name.clone()).into()),
            label: candidate.name,
            ..Default::default()
        });
    Some(Vec::from_iter(items).into())
}

#[expect(
    deprecated,
    reason = "both forms of a symbol have a deprecated field that must be given"
)]
pub(super) fn outline(
    documents: &Documents,
    abilities: &Abilities,
    params: DocumentSymbolParams,
) -> Option<DocumentSymbolResponse> {
    let uri = params.text_document.uri;
    let mut translator = documents.translator();
    let entries = documents.workspace.outline(&source_path(&uri)?).into_iter();
    let symbols = entries.filter_map(|entry| {
        Some(DocumentSymbol {
            name: entry.description.name,
            detail: entry.description.ty,
            kind: kinds(entry.description.category).1,
            range: translator.range(&entry.whole)?,
            selection_range: translator.range(&entry.name)?,
            tags: None,
            deprecated: None,
            children: None,
        })
    });
    if abilities.nests_symbols {
        return Some(Vec::from_iter(symbols).into());
    }
    let flat = symbols.map(|symbol| SymbolInformation {
        name: symbol.name,
        kind: symbol.kind,
        location: Location::new(uri.clone(), symbol.range),
        tags: None,
        deprecated: None,
        container_name: None,
    });
    Some(Vec::from_iter(flat).into())
}

/// The nearest of the kinds that every editor knows.
fn kinds(category: Category) -> (CompletionItemKind, SymbolKind) {
    match category {
        Category::Kind => (CompletionItemKind::CLASS, SymbolKind::CLASS),
        Category::Constructor => (CompletionItemKind::CONSTRUCTOR, SymbolKind::CONSTRUCTOR),
        Category::Predicate => (CompletionItemKind::FUNCTION, SymbolKind::FUNCTION),
        Category::Variable => (CompletionItemKind::VARIABLE, SymbolKind::VARIABLE),
        Category::Module => (CompletionItemKind::MODULE, SymbolKind::MODULE),
        Category::Keyword => (CompletionItemKind::KEYWORD, SymbolKind::KEY),
    }
}
