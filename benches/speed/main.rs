//! Times the programs in `bench-programs/` on Lamprey, and on each peer found on `PATH`.
//!
//!     cargo bench --bench speed [-- NAME... --runs N]

mod peers;
#[path = "../support/mod.rs"]
mod support;

use std::path::PathBuf;
use std::process::ExitCode;

use peers::Peer;
use support::{Args, Fault, Usage, describe, programs_folder};

const CLASSES: [&str; 3] = ["first-order", "higher-order", "study"];

/// A module whose `main` checks its own result.
struct Workload {
    name: String,
    class: String,
    folder: PathBuf,
    /// No peer has Huet's unification.
    needs_huet: bool,
    /// A query, and the line that its answer must have.
    checksum: Option<(String, String)>,
}

struct Row {
    workload: Workload,
    lamprey: Result<Usage, Fault>,
    /// `None` where a peer was not tried.
    peers: Vec<Option<Result<Usage, Fault>>>,
}

fn main() -> ExitCode {
    support::main(benchmark)
}

fn benchmark(args: &Args) -> bool {
    let peers = Peer::installed();
    let workloads = listed_workloads().into_iter().chain(study_programs());
    let chosen = Vec::from_iter(workloads.filter(|workload| args.selects(&workload.name)));
    let rows = Row::measure(chosen, &peers, args);

    let mut header = vec!["workload", "class", "Lamprey"];
    header.extend(peers.iter().map(|peer| peer.version.as_str()));
    header.push("speed-up");
    support::print_table(header, 2, rows.iter().map(Row::cells).collect());
    println!("\nProcessor time and peak memory. The speed-up is over the faster peer.");
    println!("`failed` is a program refused or a run that ended in an error; `-` was not tried.");
    for class in CLASSES {
        let members = rows.iter().filter(|row| row.workload.class == class);
        let logarithms = Vec::from_iter(members.filter_map(Row::speed_up).map(f64::ln));
        if !logarithms.is_empty() {
            let mean = (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp();
            println!(
                "{class}: geometric mean {mean:.1}× over {} rows",
                logarithms.len()
            );
        }
    }
    rows.iter().all(|row| row.lamprey.is_ok())
}

fn listed_workloads() -> Vec<Workload> {
    let folder = programs_folder().join("workloads");
    let listing = std::fs::read_to_string(folder.join("workloads.toml")).expect("the listing");
    let listing: toml::Table = listing.parse().expect("a TOML table");
    let mut workloads = Vec::from_iter(listing.into_iter().map(|(name, facts)| Workload {
        name,
        class: facts["class"].as_str().expect("a class").to_owned(),
        folder: folder.clone(),
        needs_huet: false,
        checksum: Some((
            format!("bench {} Sum.", facts["size"]),
            format!("Sum = {}", facts["checksum"]),
        )),
    }));
    workloads.sort_by(|a, b| a.class.cmp(&b.class));
    workloads
}

fn study_programs() -> [Workload; 6] {
    [
        "compiler", "typeinf", "hilbert", "funtrans", "ski", "church",
    ]
    .map(|name| Workload {
        name: name.to_owned(),
        class: "study".to_owned(),
        folder: programs_folder(),
        needs_huet: matches!(name, "hilbert" | "funtrans"),
        checksum: None,
    })
}

impl Workload {
    fn on_lamprey(&self, args: &Args) -> Result<Usage, Fault> {
        // That `main` succeeds does not show by itself that the work was done.
        if let Some((query, line)) = &self.checksum {
            let command = args.lamprey(&self.folder, &self.name, query);
            let (_, output) = support::measure(&command, args.timeout)?;
            if !output.lines().any(|written| written == line) {
                return Err(Fault::Wrong);
            }
        }
        let mut command = args.lamprey(&self.folder, &self.name, "main.");
        command.args(["--unify", if self.needs_huet { "huet" } else { "pattern" }]);
        args.run(&command, |output| output.lines().last() == Some("yes"))
    }
}

impl Row {
    fn measure(workloads: Vec<Workload>, peers: &[Peer], args: &Args) -> Vec<Row> {
        let mut trials = Vec::new();
        for workload in &workloads {
            trials.push((workload, None));
            if !workload.needs_huet {
                trials.extend(peers.iter().map(|peer| (workload, Some(peer))));
            }
        }
        let results = args.best_of_each(&trials, |&(workload, peer)| match peer {
            None => {
                eprintln!("{} ({})", workload.name, workload.class);
                workload.on_lamprey(args)
            }
            Some(peer) => peer.run(&workload.folder, &workload.name, args),
        });
        let mut results = results.into_iter();
        let mut next = || results.next().expect("a result for each trial");
        let row = |workload: Workload| Row {
            lamprey: next(),
            peers: Vec::from_iter(peers.iter().map(|_| (!workload.needs_huet).then(&mut next))),
            workload,
        };
        workloads.into_iter().map(row).collect()
    }

    fn speed_up(&self) -> Option<f64> {
        let times = self
            .peers
            .iter()
            .flatten()
            .flatten()
            .map(|usage| usage.seconds);
        Some(times.reduce(f64::min)? / self.lamprey.ok()?.seconds)
    }

    fn cells(&self) -> Vec<String> {
        let mut cells = vec![
            self.workload.name.clone(),
            self.workload.class.clone(),
            describe(&self.lamprey),
        ];
        cells.extend(
            self.peers
                .iter()
                .map(|result| result.as_ref().map_or("-".into(), describe)),
        );
        cells.push(
            self.speed_up()
                .map_or("-".into(), |factor| format!("{factor:.1}×")),
        );
        cells
    }
}
