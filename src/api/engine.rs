//! Loading programs and starting queries.

use std::fmt;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::answers::Question;
use super::{Answers, Call, Error, Options, host, source_error};
use crate::check::{Checked, Loader};
use crate::compile::Analysis;
use crate::machine::Carryover;
use crate::machine::world::World;

/// A loaded program, with its streams, options and Rust predicates.
///
/// An engine runs one query at a time. Each can move between threads, and
/// [`share`](Engine::share) gives its program to others. Whatever a load or a query ends in, the engine can still be used.
#[derive(Default)]
pub struct Engine {
    pub(crate) loader: Loader,
    /// The loaded module, as it was asked for.
    pub(crate) module: Option<PathBuf>,
    /// Without a module, this is made by the first query.
    pub(super) checked: Option<Arc<Checked>>,
    /// What the queries on that program share, and what the last one left to the next.
    pub(super) analysis: Option<Arc<Analysis>>,
    pub(super) carryover: Option<Carryover>,
    pub(super) world: World,
    pub(super) options: Options,
}

impl Engine {
    /// An engine with the built-ins alone, on the standard streams of the process.
    pub fn new() -> Engine {
        Engine::default()
    }

    /// Adds a folder in which to seek modules, after the working folder and those added earlier.
    /// `TJPATH` is not read.
    pub fn add_path(&mut self, folder: impl Into<PathBuf>) {
        self.loader.search_path.push(folder.into());
    }

    /// Supplies the text of a file such as `lists.mod` or `lists.sig`, in place of any file of
    /// that name. It takes effect at the next [`load`](Engine::load).
    pub fn add_source(&mut self, file_name: &str, text: &str) {
        self.loader.sources.retain(|(name, _)| name != file_name);
        self.loader.sources.push((file_name.into(), text.into()));
    }

    /// Adds a predicate written in Rust, which queries and modules call like a built-in. Define it
    /// before loading a module.
    ///
    /// `ty` is its type as a signature would give it; a wrong one is reported by the next load or
    /// query. `body` returns whether the predicate holds, and an error that it returns ends the query.
    /// [`Call::answer_each`] gives more answers than one.
    ///
    /// ```
    /// let mut engine = lamprey::Engine::new();
    /// engine.define("shout", "string -> string -> o", |call| {
    ///     let text = call.argument(0).as_str().ok_or("expected a string")?;
    ///     call.unify(1, text.to_uppercase());
    ///     Ok(true)
    /// });
    /// let answer = engine.query(r#"shout "hey" S."#)?.next().unwrap()?;
    /// assert_eq!(answer.to_string(), r#"S = "HEY""#);
    /// # Ok::<(), lamprey::Error>(())
    /// ```
    pub fn define<F>(&mut self, name: &str, ty: &str, body: F)
    where
        F: FnMut(&mut Call) -> Result<bool, Box<dyn std::error::Error + Send + Sync>>,
        F: Send + 'static,
    {
        self.loader.host_predicates.push((name.into(), ty.into()));
        self.world.hosts.push(host::wrap(body));
        if self.module.is_none() {
            (self.checked, self.analysis, self.carryover) = (None, None, None);
        }
    }

    /// Makes a module the program that queries run on. It is given by name, or by path with or
    /// without `.mod` or `.sig`.
    ///
    /// # Errors
    ///
    /// If the module is missing or wrong, the error has every message and the earlier program
    /// stays.
    pub fn load(&mut self, module: impl AsRef<Path>) -> Result<(), Error> {
        let module = module.as_ref();
        self.install(Some(module), self.check(Some(module))?);
        Ok(())
    }

    pub(super) fn install(&mut self, module: Option<&Path>, checked: Arc<Checked>) {
        (self.checked, self.analysis, self.carryover) = (Some(checked), None, None);
        self.module = module.map(Path::to_owned);
    }

    /// Checks a query, which runs as its answers are asked for.
    ///
    /// # Errors
    ///
    /// If the query does not parse or is not well typed.
    pub fn query(&mut self, text: &str) -> Result<Answers<'_>, Error> {
        self.start(text, false)
    }

    pub(super) fn start(&mut self, text: &str, is_stepped: bool) -> Result<Answers<'_>, Error> {
        let checked = self.checked()?;
        let wishes = super::debugging::wishes(&self.options, &checked, is_stepped)?;
        let query = checked.query(text).map_err(source_error)?;
        Answers::start(self, Question::new(checked, query, text), None, wishes)
    }

    /// The strategy, limits and instruments.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Changes the strategy, limits or instruments.
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    /// Replaces `std_in`.
    pub fn set_input(&mut self, input: impl Read + Send + 'static) {
        self.world.set_input(Box::new(input));
    }

    /// Replaces `std_out`. [`Capture`](crate::Capture) keeps the output, and [`std::io::sink`]
    /// discards it.
    pub fn set_output(&mut self, output: impl Write + Send + 'static) {
        self.world.set_output(Box::new(output));
    }

    /// Replaces `std_err`, where traces go too.
    pub fn set_error_output(&mut self, output: impl Write + Send + 'static) {
        self.world.set_error_output(Box::new(output));
    }

    /// Gives the engine a flag to watch. While it is set, queries end with
    /// [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted); clear it before the next one.
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.world.bounds.interrupt = flag;
    }

    pub(crate) fn checked(&mut self) -> Result<Arc<Checked>, Error> {
        Ok(match &self.checked {
            Some(checked) => checked.clone(),
            None => self.checked.insert(self.check(None)?).clone(),
        })
    }

    pub(super) fn analysis(&mut self, checked: &Arc<Checked>) -> Arc<Analysis> {
        self.analysis
            .get_or_insert_with(|| Analysis::new(checked.clone()).into())
            .clone()
    }

    fn check(&self, module: Option<&Path>) -> Result<Arc<Checked>, Error> {
        self.loader.load(module).map(Arc::new).map_err(source_error)
    }

    /// An engine with the same program, options and interrupt flag, and streams of its own.
    pub(crate) fn fork(&self) -> Engine {
        let mut fork = Engine {
            loader: self.loader.clone(),
            module: self.module.clone(),
            checked: self.checked.clone(),
            analysis: self.analysis.clone(),
            carryover: None,
            world: World::default(),
            options: self.options.clone(),
        };
        fork.world.hosts.clone_from(&self.world.hosts);
        fork.set_interrupt(self.world.bounds.interrupt.clone());
        fork
    }

    /// A line of `std_in` with its newline, or nothing at the end.
    pub(crate) fn read_line(&mut self) -> Result<Vec<u8>, Error> {
        let checked = self.checked()?;
        let line = self.world.read_standard_line();
        line.map_err(|cause| Error::from_run(cause.into(), &checked, "", &self.options))
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Engine")
            .field("module", &self.module)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
