//! The standard library, embedded in the binary.

macro_rules! modules {
    ($($name:literal)*) => {
        &[$(
            (concat!($name, ".mod"), include_str!(concat!("../../lib/", $name, ".mod"))),
            (concat!($name, ".sig"), include_str!(concat!("../../lib/", $name, ".sig"))),
        )*]
    };
}

/// The name and text of each file in `lib/`.
pub(super) const FILES: &[(&str, &str)] =
    modules!("control" "lists" "maps" "options" "order" "pairs" "sets" "strings");

/// The folder that messages show for those files.
pub(crate) const LIBRARY_FOLDER: &str = "<library>";

pub(crate) fn library_text(file_name: &str) -> Option<&'static str> {
    let file = FILES.iter().find(|(name, _)| *name == file_name);
    file.map(|(_, text)| *text)
}

pub(crate) fn library_modules() -> impl Iterator<Item = &'static str> {
    FILES
        .iter()
        .filter_map(|(file, _)| file.strip_suffix(".mod"))
}
