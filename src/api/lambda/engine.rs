//! The engines by name, and one measured reduction.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use crate::api::Options;
use crate::graph::dag::Dag;
use crate::graph::memo::Memo;
use crate::graph::naive::Naive;
use crate::graph::partain::Partain;
use crate::graph::ski::{Ski, Style, expand_combinators};
use crate::graph::wadsworth::Wadsworth;
use crate::graph::{Form, Observer, Reducer, Run, Stop, Term};
use crate::reduce::{Plain, Strategy};

/// A way to reduce a plain term, as `--engine` names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TermEngine {
    Naive,
    Strategy(Strategy),
    /// `dag` without its fast path.
    DagNoCheck,
    Wadsworth,
    Partain,
    Ski(Style),
}

impl TermEngine {
    /// The engines of `--engine all`.
    pub fn all() -> impl Iterator<Item = TermEngine> {
        let strategies = Strategy::ALL.iter().copied().map(TermEngine::Strategy);
        let ski = [Style::Rewriting, Style::Machine, Style::Evaluator].map(TermEngine::Ski);
        let graphs = [TermEngine::Wadsworth, TermEngine::Partain]
            .into_iter()
            .chain(ski);
        std::iter::once(TermEngine::Naive)
            .chain(strategies)
            .chain(graphs)
    }

    /// Every engine that has a name: those, and the variant of `dag` next to it.
    pub fn with_variants() -> impl Iterator<Item = TermEngine> {
        TermEngine::all().flat_map(|engine| {
            let is_dag = engine == TermEngine::Strategy(Strategy::Dag);
            std::iter::once(engine).chain(is_dag.then_some(TermEngine::DagNoCheck))
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            TermEngine::Naive => "naive",
            TermEngine::Strategy(strategy) => strategy.name(),
            TermEngine::DagNoCheck => "dag-nocheck",
            TermEngine::Wadsworth => "wadsworth",
            TermEngine::Partain => "partain",
            TermEngine::Ski(Style::Rewriting) => "ski-rewrite",
            TermEngine::Ski(Style::Machine) => "ski-machine",
            TermEngine::Ski(Style::Evaluator) => "ski-eval",
        }
    }

    pub fn is_ski(self) -> bool {
        matches!(self, TermEngine::Ski(_))
    }

    /// Whether it works on the heap, where an observer sees each redex and not the whole term.
    pub fn is_on_heap(self) -> bool {
        matches!(self, TermEngine::Strategy(strategy) if !matches!(strategy, Strategy::Dag | Strategy::Memo))
    }

    fn load(self, term: &Term, run: &Run, job: &Job) -> Result<Box<dyn Reducer>, Stop> {
        let expanded = || expand_combinators(term);
        Ok(match self {
            TermEngine::Naive => Box::new(Naive::load(&expanded(), run)?),
            TermEngine::Strategy(Strategy::Dag) => Box::new(Dag::load(&expanded())),
            TermEngine::Strategy(Strategy::Memo) => Box::new(Memo::load(&expanded(), run)?),
            TermEngine::Strategy(strategy) => Box::new(Plain::load(
                &expanded(),
                strategy,
                run,
                job.interrupt.clone(),
            )?),
            TermEngine::DagNoCheck => Box::new(Dag::load(&expanded()).without_fast_path()),
            TermEngine::Wadsworth => Box::new(Wadsworth::load(&expanded())),
            TermEngine::Partain => Box::new(Partain::load(&expanded())),
            TermEngine::Ski(style) => Box::new(Ski::load(term, style, run)?),
        })
    }
}

/// What is asked of an engine.
#[derive(Clone)]
pub struct Job {
    pub form: Form,
    pub max_steps: Option<u64>,
    pub max_memory: usize,
    /// How long to wait for it.
    pub patience: Option<Duration>,
    pub interrupt: Arc<AtomicBool>,
}

/// What it did. Loading the term and reading the result are not measured.
pub struct Attempt {
    pub steps: u64,
    pub nodes: u64,
    pub time: Duration,
    /// `Stop::Interrupted` stands for the end of patience too.
    pub result: Result<Term, Stop>,
}

impl Job {
    pub fn new(interrupt: Arc<AtomicBool>) -> Job {
        let max_memory = Options::default().max_memory;
        Job {
            form: Form::Normal,
            max_steps: None,
            max_memory,
            patience: None,
            interrupt,
        }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    pub(super) fn run(&self) -> Run<'_> {
        Run::new(
            self.max_steps.unwrap_or(u64::MAX),
            self.max_memory,
            &self.interrupt,
        )
    }

    /// The term as an engine holds it before its first step.
    pub fn loaded(&self, engine: TermEngine, term: &Term) -> Result<Term, Stop> {
        let run = self.run();
        engine.load(term, &run, self)?.term(&run)
    }

    pub fn attempt(&self, engine: TermEngine, term: &Term, observer: Option<Observer>) -> Attempt {
        let Some(patience) = self.patience else {
            return self.measure(engine, term, observer);
        };
        let timed = Job {
            interrupt: Arc::default(),
            ..self.clone()
        };
        let (working, finished) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            let (deadline, alarm) = (Instant::now() + patience, &timed.interrupt);
            scope.spawn(move || {
                while finished.recv_timeout(Duration::from_millis(20))
                    == Err(mpsc::RecvTimeoutError::Timeout)
                {
                    alarm.store(
                        self.is_interrupted() || Instant::now() > deadline,
                        Ordering::Relaxed,
                    );
                }
            });
            let _working = working;
            timed.measure(engine, term, observer)
        })
    }

    fn measure(&self, engine: TermEngine, term: &Term, observer: Option<Observer>) -> Attempt {
        let mut run = self.run();
        let mut reducer = match engine.load(term, &run, self) {
            Ok(reducer) => reducer,
            Err(stop) => {
                return Attempt {
                    steps: 0,
                    nodes: 0,
                    time: Duration::ZERO,
                    result: Err(stop),
                };
            }
        };
        run.observer = observer;
        let (before, start) = (reducer.nodes_made(), Instant::now());
        let outcome = reducer.reduce(self.form, &mut run);
        let (time, nodes) = (start.elapsed(), reducer.nodes_made() - before);
        Attempt {
            steps: run.steps,
            nodes,
            time,
            result: outcome.and_then(|()| reducer.term(&run)),
        }
    }
}
