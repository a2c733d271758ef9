//! The programs of the study, and what Qi measured on hers.

use crate::cli::Failure;
use crate::cli::compare::{BASE, Measure};
use crate::{Engine, Options, Strategy, Unification};

pub(super) struct Program {
    pub name: &'static str,
    unification: Unification,
    /// Her Figure 6.1, under `implicit`, `explicit` and `combined`.
    published_nodes: [u64; 3],
    published_bytes: [u64; 3],
}

/// In the order of her table.
pub(super) const PROGRAMS: &[Program] = &[
    Program {
        name: "compiler",
        unification: Unification::Pattern,
        published_nodes: [2_640_909, 635_851, 134_316],
        published_bytes: [19_703_580, 6_372_836, 1_764_172],
    },
    Program {
        name: "typeinf",
        unification: Unification::Pattern,
        published_nodes: [7_142_880, 7_691_000, 1_722_696],
        published_bytes: [61_045_064, 80_893_824, 22_012_896],
    },
    Program {
        name: "hilbert",
        unification: Unification::Huet,
        published_nodes: [170_123, 18_894, 5_642],
        published_bytes: [1_387_192, 196_596, 75_020],
    },
    Program {
        name: "funtrans",
        unification: Unification::Huet,
        published_nodes: [28_027, 62_277, 24_404],
        published_bytes: [319_740, 620_632, 313_744],
    },
    Program {
        name: "ski",
        unification: Unification::Pattern,
        published_nodes: [98_319, 180_777, 76_779],
        published_bytes: [1_164_656, 1_800_160, 939_104],
    },
    Program {
        name: "church",
        unification: Unification::Pattern,
        published_nodes: [44_797, 137_936, 37_162],
        published_bytes: [610_528, 1_342_076, 531_892],
    },
];

/// The program of Figure 6.2, whose `scaled Rounds Nodes` takes an input of any size.
pub(super) const SCALED: &str = "compiler";

/// Values of `Rounds`. The first four give inputs about as large as hers.
pub(super) const ROUNDS: [u32; 5] = [3, 5, 10, 20, 40];

/// Her Figure 6.2: the nodes of the input, and those that `implicit` and `combined` made.
pub(super) const PUBLISHED_GROWTH: [(u64, [u32; 2]); 4] = [
    (31, [2_683, 625]),
    (49, [7_670, 1_278]),
    (103, [30_056, 3_222]),
    (202, [101_204, 6_786]),
];

macro_rules! embedded {
    ($($file:literal)*) => {
        &[$(($file, include_str!(concat!("../../../../bench-programs/", $file)))),*]
    };
}

const SOURCES: &[(&str, &str)] = embedded! {
    "church.mod" "church.sig"
    "compiler.mod" "compiler.sig"
    "compiler_cps.mod" "compiler_cps.sig"
    "compiler_lists.mod" "compiler_lists.sig"
    "compiler_machine.mod" "compiler_machine.sig"
    "compiler_parse.mod" "compiler_parse.sig"
    "compiler_samples.mod" "compiler_samples.sig"
    "compiler_syntax.sig"
    "funtrans.mod" "funtrans.sig"
    "hilbert.mod" "hilbert.sig"
    "ski.mod" "ski.sig"
    "typeinf.mod" "typeinf.sig"
};

impl Program {
    pub fn load(&self, options: &Options) -> Result<Engine, Failure> {
        let mut engine = Engine::new();
        for (file, text) in SOURCES {
            engine.add_source(file, text);
        }
        *engine.options_mut() = Options {
            unification: self.unification,
            ..options.clone()
        };
        engine.load(self.name)?;
        Ok(engine)
    }

    /// Her count, for the three strategies that she measured.
    pub fn published(&self, strategy: Strategy, measure: Measure) -> Option<u64> {
        let [implicit, explicit, combined] = match measure {
            Measure::Nodes => self.published_nodes,
            Measure::Bytes => self.published_bytes,
            _ => return None,
        };
        match strategy {
            Strategy::Implicit => Some(implicit),
            Strategy::Explicit => Some(explicit),
            Strategy::Combined => Some(combined),
            _ => None,
        }
    }

    /// Her ratio of another strategy to `combined`.
    pub fn published_ratio(&self, strategy: Strategy, measure: Measure) -> Option<f64> {
        let count = self
            .published(strategy, measure)
            .filter(|_| strategy != BASE)?;
        Some(count as f64 / self.published(BASE, measure)? as f64)
    }
}
