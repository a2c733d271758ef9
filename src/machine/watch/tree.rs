//! A derivation as lines of text: fitting it to a screen, and filling in its tabled answers.
//!
//! A tabled answer is found once, and may be used long after backtracking has undone the way to it.
//! So its derivation is kept as text when it enters its table. That text refers by number to the
//! tabled answers that it used, which were all found earlier, so the tree has no cycle.

use std::fmt::Write;

use crate::ledger::{Charge, Ledger, Stack, Table};
use crate::term::Attempt;

/// How many lines there are by default.
pub(super) const SCREEN: usize = 20;
/// How many there are at most, when a depth is given.
pub(super) const MOST_LINES: usize = 100_000;
/// The derivations of tabled answers take at most this, and a quarter of the query's memory.
const MOST_TABLED_BYTES: usize = 64 << 20;

#[derive(Clone)]
pub(super) struct Line {
    /// 1 for a goal of the query.
    pub depth: u32,
    pub goal: String,
    /// What solved it, if that is worth a comment.
    pub source: Option<String>,
    /// Whether some of the goals below it are left out.
    pub is_cut_short: bool,
    /// The number of the tabled answer that it took, until that is filled in.
    pub answer: Option<u32>,
}

impl Line {
    fn bytes(&self) -> usize {
        size_of::<Line>() + self.goal.capacity() + self.source.as_ref().map_or(0, String::capacity)
    }
}

/// The goals in the order of their calls.
pub(super) struct Tree {
    lines: Stack<Line>,
    /// Whether some goals of depth 1 are left out.
    is_cut_short: bool,
    asked_depth: Option<u32>,
    charge: Charge,
}

impl Tree {
    pub fn new(asked_depth: Option<u32>, ledger: &Ledger) -> Tree {
        Tree {
            lines: Stack::new(ledger),
            is_cut_short: false,
            asked_depth,
            charge: Charge::new(ledger),
        }
    }

    pub fn push(&mut self, line: Line) -> Attempt {
        // Once for the line, and once for its place in the text.
        self.charge.add(2 * (line.bytes() + line.depth as usize))?;
        Ok(self.lines.push(line)?)
    }

    /// Notes that the next goal, which has this depth, is left out.
    pub fn leave_out(&mut self, depth: u32) {
        match self.lines.iter_mut().rfind(|line| line.depth < depth) {
            Some(parent) => parent.is_cut_short = true,
            None => self.is_cut_short = true,
        }
    }

    /// Takes all the lines out, to be pushed again.
    fn take_lines(&mut self) -> Stack<Line> {
        let empty = Stack::new(self.lines.ledger());
        self.charge.lower_to(0);
        std::mem::replace(&mut self.lines, empty)
    }

    fn deepest(&self) -> u32 {
        self.asked_depth.unwrap_or(SCREEN as u32)
    }

    fn most_lines(&self) -> usize {
        self.asked_depth.map_or(SCREEN, |_| MOST_LINES)
    }

    /// Keeps the goals nearest to the query, as many as there is room for.
    fn fit(&mut self) -> Attempt {
        let (deepest, lines) = (self.deepest(), self.take_lines());
        let mut nearest = Stack::collect(lines.ledger(), 0..lines.len())?;
        nearest.retain(|&index| lines[index].depth <= deepest);
        nearest.sort_by_key(|&index| lines[index].depth);
        nearest.truncate(self.most_lines());
        nearest.sort_unstable();
        for (index, line) in lines.iter().enumerate() {
            match nearest.binary_search(&index) {
                Ok(_) => self.push(line.clone())?,
                Err(_) => self.leave_out(line.depth),
            }
        }
        Ok(())
    }

    /// Puts the derivation of each tabled answer below the first goal that took it.
    fn fill_in(&mut self, tabled: &TabledTrees) -> Attempt {
        let mut shown = Table::<u32, ()>::new(self.lines.ledger());
        let depth_to_fill = |tree: &Tree| {
            let unfilled = tree.lines.iter().filter(|line| line.answer.is_some());
            unfilled.map(|line| line.depth).min()
        };
        while let Some(depth) = depth_to_fill(self) {
            for line in self.take_lines().iter() {
                let Some(answer) = line.answer.filter(|_| line.depth == depth) else {
                    self.push(line.clone())?;
                    continue;
                };
                let mut line = Line {
                    answer: None,
                    ..line.clone()
                };
                let Some([root, parts @ ..]) = tabled.trees.get(&answer).map(|tree| &tree[..])
                else {
                    line.source = Some("tabled; there was no room to keep its derivation".into());
                    self.push(line)?;
                    continue;
                };
                let is_repeat = shown.insert(answer, ())?.is_some() && !parts.is_empty();
                let remark = if is_repeat {
                    "tabled, and derived above or below"
                } else {
                    "tabled"
                };
                let source = root.source.iter().map(|source| format!("{source}, "));
                line.source = Some(source.collect::<String>() + remark);
                line.is_cut_short = root.is_cut_short && !is_repeat;
                self.push(line)?;
                for part in parts.iter().filter(|_| !is_repeat) {
                    let depth = depth + part.depth - 1;
                    self.push(Line {
                        depth,
                        ..part.clone()
                    })?;
                }
            }
            self.fit()?;
        }
        Ok(())
    }

    pub fn text(mut self, tabled: &TabledTrees) -> Attempt<String> {
        self.fit()?;
        self.fill_in(tabled)?;
        let mut text = String::from(match self.lines.is_empty() && !self.is_cut_short {
            true => "The query holds without a call.\n",
            false => "The answer holds because:\n",
        });
        for line in self.lines.iter() {
            let (indent, goal) = (2 * line.depth as usize, &line.goal);
            let rest = if line.is_cut_short { " :- …" } else { "" };
            let _ = write!(text, "{:indent$}{goal}{rest}", "");
            text.extend(line.source.iter().flat_map(|source| ["  % ", source]));
            text.push('\n');
        }
        if self.is_cut_short {
            text += "  …\n";
        }
        if self.is_cut_short || self.lines.iter().any(|line| line.is_cut_short) {
            text += match (self.asked_depth, self.lines.len() < MOST_LINES) {
                (None, _) => "Some goals are left out; ask for a depth to see more.\n",
                (Some(_), true) => "Deeper goals are left out.\n",
                (Some(_), false) => "The goals after the first 100,000 are left out.\n",
            };
        }
        Ok(text)
    }
}

/// The derivation of each tabled answer, whose first line is the answer itself.
pub(super) struct TabledTrees {
    trees: Table<u32, Box<[Line]>>,
    charge: Charge,
}

impl TabledTrees {
    pub fn new(ledger: &Ledger) -> TabledTrees {
        TabledTrees {
            trees: Table::new(ledger),
            charge: Charge::new(ledger),
        }
    }

    pub fn is_full(&self) -> bool {
        let most = MOST_TABLED_BYTES.min(self.charge.ledger().limit() / 4);
        self.charge.bytes() + self.trees.bytes() >= most
    }

    pub fn keep(&mut self, answer: u32, mut tree: Tree) -> Attempt {
        tree.fit()?;
        self.charge.add(tree.lines.iter().map(Line::bytes).sum())?;
        self.trees.insert(answer, tree.lines[..].into())?;
        Ok(())
    }
}
