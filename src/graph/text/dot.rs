//! Draws graphs in Graphviz's DOT language.

use std::fmt::Write;

use super::FreeNames;
use crate::graph::arena::NodeMap;
use crate::graph::{Id, Layer, Term, View};

/// Any number of terms, each in a box with a title.
#[derive(Default)]
pub struct Drawing {
    clusters: usize,
    body: String,
}

impl Drawing {
    /// A shared node is drawn once. Uplinks are dashed.
    pub fn add(&mut self, title: &str, term: &Term, names: &FreeNames) {
        let cluster = self.clusters;
        self.clusters += 1;
        let name = |node: Id| format!("n{cluster}_{}", node.index());
        let out = &mut self.body;
        _ = writeln!(
            out,
            "  subgraph cluster{cluster} {{\n    label={};",
            quoted(title)
        );
        let (mut numbers, mut variables) = (NodeMap::new(0), 0);
        for node in term.postorder(term.root()) {
            let layer = term.layer(node);
            let (label, outline) = match layer {
                Layer::Leaf(leaf) => (names.spelling(leaf).to_owned(), "box"),
                Layer::Var => {
                    (numbers[node], variables) = (variables, variables + 1);
                    (format!("x{}", numbers[node]), "plaintext")
                }
                Layer::Lam { var, .. } => (format!("λx{}", numbers[var]), "ellipse"),
                Layer::App { .. } => ("@".to_owned(), "circle"),
            };
            _ = writeln!(
                out,
                "    {} [label={}, layer={outline}];",
                name(node),
                quoted(&label)
            );
            let ports: &[&str] = if let Layer::App { .. } = layer {
                &["sw", "se"]
            } else {
                &["s"]
            };
            for (child, port) in layer.children().zip(ports) {
                _ = writeln!(
                    out,
                    "    {} -> {} [tailport={port}];",
                    name(node),
                    name(child)
                );
            }
        }
        for &(child, parent) in &term.uplinks {
            let style = "style=dashed, color=steelblue, constraint=false, class=uplink";
            _ = writeln!(out, "    {} -> {} [{style}];", name(child), name(parent));
        }
        out.push_str("  }\n");
    }

    pub fn finish(&self) -> String {
        let style = "  ordering=out;\n  node [width=0.3, height=0.3, margin=0.04];\n  edge [arrowsize=0.6];";
        format!("digraph terms {{\n{style}\n{}}}\n", self.body)
    }
}

/// A string in which Graphviz finds no escape or entity of its own.
fn quoted(text: &str) -> String {
    let plain = text
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;");
    format!("\"{}\"", plain.replace(char::is_control, " "))
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_stays_text() {
        assert_eq!(super::quoted("a\"];\\N&lt;\n"), r#""a\"];\\N&amp;lt; ""#);
    }
}
