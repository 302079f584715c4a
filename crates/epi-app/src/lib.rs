//! The planner's app: one [`page`], and one function from a request to its [`answer`].
//!
//! `epi app` hosts them behind a server, and `epi-wasm` inside the page itself. A request holds every file that it
//! speaks of, and none can open a path.
#![doc(hidden)]

mod answers;
mod catalogue;
mod choices;
mod exercises;
mod help;
mod inspection;
mod limits;
mod opening;
mod page;
mod policies;
mod progress;
mod questions;
mod request;
mod scenarios;
mod studies;

use epi_core::message::Reader;
use epi_study::{Crew, CrewPart, Step, Workbench};
use epi_workflow::Cancellation;
use epi_workflow::exercise::Exercise;
pub use limits::{Host, MOST_REQUEST_BYTES};
pub use opening::opening;
pub use page::{Engines, page, page_with_notices};
pub use progress::{Progress, Watch};
use serde_json::{Value, json};

use self::questions::InPolicy;
use self::request::{Ask, PageRequest};

/// Answers a request, both as JSON. A refusal is `{"error": {"key", "cause", "remedy", "choices"}}`.
pub fn answer(request: &str, host: Host, watch: Watch<'_>) -> String {
    answer_unless_cancelled(request, host, watch, &Cancellation::default())
}

/// The same, for a host that has another thread to stop the work from, even in the middle of a run.
pub fn answer_unless_cancelled(request: &str, host: Host, watch: Watch<'_>, cancellation: &Cancellation) -> String {
    let request = PageRequest::read(request);
    let counts_runs = matches!(request, Ok(PageRequest { ask: Ask::Study(_), .. }));
    let report = |step: Step| match counts_runs {
        true => watch(Progress::Runs(step.earlier + step.done)),
        false => watch(Progress::Step(step)),
    };
    let crew = Crew::alone(&report);
    let mut bench = Workbench::in_crew(&crew).cancelled_by(cancellation);
    as_json(
        request
            .map_err(Into::into)
            .and_then(|request| attempt(&request, host, &mut bench)),
    )
}

/// What one of several workers gives back.
#[derive(Debug, PartialEq, Eq)]
pub enum Contribution {
    /// The answer, as JSON.
    Answer(String),
    /// Its share of some runs. The page adds every worker's, in order, to those gathered so far, and asks them all again.
    Part(Vec<u8>),
}

/// Answers as worker number `member`, from 0, of several that share no memory.
pub fn contribute(request: &str, member: u64, members: u64, mut gathered: &[u8], watch: Watch<'_>) -> Contribution {
    let mut parts = Vec::new();
    while let Ok((part, rest)) = postcard::take_from_bytes::<CrewPart>(gathered) {
        parts.push(part);
        gathered = rest;
    }
    let report = |step: Step| watch(Progress::Step(step));
    let crew = Crew::new(member, members, parts, &report);
    let request = PageRequest::read(request).map_err(Into::into);
    let answer = request.and_then(|request| attempt(&request, Host::Browser, &mut Workbench::in_crew(&crew)));
    match crew.into_part().map(|part| postcard::to_allocvec(&part)) {
        Some(Ok(bytes)) => Contribution::Part(bytes),
        Some(Err(error)) => Contribution::Answer(as_json(Err(error.into()))),
        None => Contribution::Answer(as_json(answer)),
    }
}

fn attempt(request: &PageRequest, host: Host, bench: &mut Workbench<'_>) -> anyhow::Result<Value> {
    let files = &request.files()?;
    Ok(match &request.ask {
        Ask::Catalogue {} => catalogue::all(),
        Ask::Areas { country } => catalogue::areas(country),
        Ask::Open { name } => scenarios::describe(&epi_input::load_from(files, name, &[])?),
        Ask::Check { scenario, read } => scenarios::check(files, scenario, read)?,
        Ask::Policy { name, scenario } => json!({ "scenario": policies::apply(name, scenario)? }),
        Ask::Cases(cases) => scenarios::cases(files, cases)?,
        Ask::Study(study) => studies::answer(files, study, host, bench)?,
        Ask::Draw { contents } => answers::draw(contents)?,
        Ask::OpenWorkspace { name } => opening::open(files, name.as_ref())?,
        Ask::Migrate { stored } => opening::migrate(stored),
        Ask::Inspect { workspace } => inspection::inspect(workspace, host)?,
        Ask::Export { workspace } => inspection::export(workspace)?,
        Ask::SetUpExercise(set_up) => exercises::set_up(set_up, host, bench)?,
        Ask::JoinExercise { code, workspace } => exercises::join(code, workspace, host)?,
        Ask::OpenExercise { text } => json!(Exercise::read(text)?),
        Ask::Exercise { exercise, part } => exercises::answer(exercise, *part, host, bench)?,
        Ask::Answer(asked) => questions::answer(asked, host, bench)?,
    })
}

fn as_json(answer: anyhow::Result<Value>) -> String {
    answer
        .unwrap_or_else(|error| json!({ "error": refusal(&error) }))
        .to_string()
}

fn refusal(error: &anyhow::Error) -> Value {
    let mut refusal = match epi_workflow::input_error(error) {
        Some(input) => scenarios::explain(input),
        None => json!({ "key": "", "cause": epi_workflow::explain(error, Reader::App), "remedy": "", "choices": [] }),
    };
    if let Some(InPolicy(name)) = error.downcast_ref() {
        refusal["policy"] = name.as_str().into();
    }
    refusal
}
