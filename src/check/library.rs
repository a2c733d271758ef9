//! The standard library, embedded in the binary.

/// The name and text of each file in `lib/`, such as `("lists.mod", include_str!(..))`.
pub(super) const FILES: &[(&str, &str)] = &[];

pub(crate) fn library_modules() -> impl Iterator<Item = &'static str> {
    FILES
        .iter()
        .filter_map(|(file, _)| file.strip_suffix(".mod"))
}
