//! `file:` URIs and the paths that they stand for.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// How a system writes paths. It is a value so that any system can test both.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PathStyle {
    Unix,
    Windows,
}

const NATIVE: PathStyle = if std::path::MAIN_SEPARATOR == '\\' {
    PathStyle::Windows
} else {
    PathStyle::Unix
};

/// The path of a `file:` URI.
pub(super) fn to_path(uri: &str) -> Option<PathBuf> {
    decode(uri, NATIVE).map(PathBuf::from)
}

/// The URI of an absolute path.
pub(super) fn from_path(path: &Path) -> Option<Uri> {
    encode(path.to_str()?, NATIVE).parse().ok()
}

fn decode(uri: &str, style: PathStyle) -> Option<String> {
    let (scheme, rest) = uri.split_once(':')?;
    let rest = rest
        .split(['?', '#'])
        .next()
        .filter(|_| scheme.eq_ignore_ascii_case("file"))?;
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/')?),
        None => ("", rest),
    };
    let [host, path] = [host, path].map(|part| percent_decode_str(part).decode_utf8().ok());
    let (host, path) = (host?, path?);
    let is_local = host.is_empty() || host.eq_ignore_ascii_case("localhost");
    if style == PathStyle::Unix {
        return is_local.then(|| path.into_owned());
    }
    let path = match path.strip_prefix('/').and_then(split_drive) {
        _ if !is_local => format!("//{host}{path}"),
        // Editors disagree on the case of the drive letter.
        Some((drive, rest)) => format!("{}{rest}", drive.to_ascii_uppercase()),
        None => path.into_owned(),
    };
    Some(path.replace('/', "\\"))
}

fn encode(path: &str, style: PathStyle) -> String {
    let escaped = |text| utf8_percent_encode(text, ESCAPED);
    if style == PathStyle::Unix {
        return format!("file://{}", escaped(path));
    }
    // A canonical path starts with `\\?\`, and goes on with `UNC\` if it is on a server.
    let path = path
        .replace('\\', "/")
        .replacen("//?/UNC/", "//", 1)
        .replacen("//?/", "", 1);
    match split_drive(&path) {
        Some((drive, rest)) => format!("file:///{drive}{}", escaped(rest)),
        None => format!("file:{}", escaped(&path)),
    }
}

/// `C:` and `/work` for `C:/work`.
fn split_drive(path: &str) -> Option<(&str, &str)> {
    let has_drive = matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
    has_drive.then(|| path.split_at(2))
}

#[cfg(test)]
mod tests {
    use super::PathStyle::{Unix, Windows};
    use super::{decode, encode};

    #[test]
    fn paths_go_to_uris_and_back() {
        for (style, path, uri) in [
            (Unix, "/a b/λ#1?%.mod", "file:///a%20b/%CE%BB%231%3F%25.mod"),
            (Unix, r"/c:/a\b.mod", "file:///c%3A/a%5Cb.mod"),
            (
                Windows,
                r"C:\My Work\é.mod",
                "file:///C:/My%20Work/%C3%A9.mod",
            ),
            (
                Windows,
                r"\\server\share\m.mod",
                "file://server/share/m.mod",
            ),
        ] {
            assert_eq!(encode(path, style), uri);
            assert_eq!(decode(uri, style).as_deref(), Some(path));
        }
    }

    #[test]
    fn each_spelling_of_a_drive_is_the_same() {
        for uri in [
            "file:///c%3A/m.mod",
            "file:///c%3a/m.mod",
            "file:/C:/m.mod",
            "FILE://localhost/c:/m.mod",
        ] {
            assert_eq!(decode(uri, Windows).as_deref(), Some(r"C:\m.mod"), "{uri}");
        }
        assert_eq!(encode(r"\\?\C:\m.mod", Windows), "file:///C:/m.mod");
        assert_eq!(
            encode(r"\\?\UNC\server\m.mod", Windows),
            "file://server/m.mod"
        );
    }

    #[test]
    fn other_uris_have_no_path() {
        for uri in [
            "untitled:Untitled-1",
            "git:/m.mod?HEAD",
            "file://server/m.mod",
            "file:///%FF.mod",
        ] {
            assert_eq!(decode(uri, Unix), None, "{uri}");
        }
    }
}
