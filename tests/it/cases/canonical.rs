//! An answer, up to the order of its lines and the names of its unbound variables.

const PAIRS: &str = "The remaining disagreement pairs list:";

/// The sorted bindings and the sorted delayed pairs.
pub fn canonical(answer: &str) -> [Vec<String>; 2] {
    let (bindings, pairs) = answer.split_once(PAIRS).unwrap_or((answer, ""));
    let mut known = Vec::new();
    let bindings = sorted_lines(bindings).into_iter().map(|line| {
        let (name, value) = line.split_once(" = ").unwrap_or(("", line));
        let value = rename(value, |variable| {
            if !known.contains(&variable) {
                known.push(variable);
            }
            known.iter().position(|&other| other == variable)
        });
        format!("{name} = {value}")
    });
    let bindings = bindings.collect();
    let number = |variable| known.iter().position(|&other| other == variable);
    let mut pairs: Vec<_> = sorted_lines(pairs)
        .iter()
        .map(|line| rename(line, number))
        .collect();
    pairs.sort();
    [bindings, pairs]
}

fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .collect();
    lines.sort();
    lines
}

/// Replaces each unbound variable with `?` and its number, if it has one.
fn rename<'a>(mut text: &'a str, mut number: impl FnMut(&'a str) -> Option<usize>) -> String {
    let mut renamed = String::new();
    while !text.is_empty() {
        let token;
        (token, text) = text.split_at(token_length(text));
        let is_binder = token
            .strip_prefix('W')
            .is_some_and(|rest| rest.parse::<u32>().is_ok());
        if token.starts_with(|c: char| c.is_ascii_uppercase() || c == '_') && !is_binder {
            renamed.push('?');
            renamed.extend(number(token).map(|number| number.to_string()));
        } else {
            renamed.push_str(token);
        }
    }
    renamed
}

fn token_length(text: &str) -> usize {
    // `<` and `>` bracket a pair, so they are left out of names here.
    let in_name = |c: char| c.is_ascii_alphanumeric() || "_'-+*/^=`?@#$&!~".contains(c);
    match text.chars().next() {
        Some('"') => text[1..].find('"').map_or(1, |end| end + 2),
        Some(c) if in_name(c) => text.find(|c| !in_name(c)).unwrap_or(text.len()),
        other => other.map_or(0, char::len_utf8),
    }
}

#[test]
fn only_line_order_and_variable_names_are_ignored() {
    assert_eq!(
        canonical("X = f A B\nY = A"),
        canonical("Y = _T2\nX = f _T2 _T1\n")
    );
    assert_ne!(canonical("X = f A B"), canonical("X = f A A"));
    assert_ne!(canonical("X = W1\\ W2\\ W1"), canonical("X = W1\\ W2\\ W2"));
    assert_ne!(canonical("X = \"A\""), canonical("X = \"B\""));
    assert_ne!(
        canonical("F = F"),
        canonical(&format!("F = F\n{PAIRS}\n<F a, b>"))
    );
}
