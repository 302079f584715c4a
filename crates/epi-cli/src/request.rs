//! From flags to the request that Python and the app also make.

use epi_core::InputError;
use epi_results::Format;
use epi_study::Input;
use epi_workflow::{Changes, FitQuestion, Question, Request};

use crate::arguments::{ChangeFlags, FitFlags, JobFlags, TableFormat};

pub(crate) fn request(question: Question, flags: &JobFlags) -> Request {
    let format = match flags.format {
        TableFormat::Parquet => Format::Parquet,
        TableFormat::Csv => Format::Csv,
    };
    let mut request = Request::new(question);
    request.changes = changes(&flags.changes);
    request.format = format;
    request
}

pub(crate) fn changes(flags: &ChangeFlags) -> Changes {
    let ChangeFlags {
        engine,
        set,
        days,
        replicates,
        seed,
        policy,
    } = flags;
    let mut changes = Changes::default();
    changes.set.clone_from(set);
    changes.engine.clone_from(engine);
    changes.days = *days;
    changes.replicates = *replicates;
    changes.seed = *seed;
    changes.policy.clone_from(policy);
    changes
}

pub(crate) fn inputs(vary: &[String]) -> Result<Vec<Input>, InputError> {
    vary.iter().map(|text| Input::parse(text)).collect()
}

pub(crate) fn fit_question(flags: FitFlags) -> Result<FitQuestion, InputError> {
    let mut fit = FitQuestion::default();
    fit.cases = flags.cases;
    fit.read = flags.read;
    fit.vary = inputs(&flags.vary)?;
    fit.reporting = range("reporting", &flags.reporting)?;
    fit.start = flags.start.map(|start| range("start", &start)).transpose()?;
    fit.series = flags.series;
    fit.particles = flags.particles;
    fit.runs = flags.runs;
    fit.ahead = flags.ahead;
    fit.report_delay = flags.report_delay;
    fit.drift = flags.drift;
    fit.pull = flags.pull;
    fit.backtest = flags.backtest;
    fit.as_of = flags.as_of;
    fit.since = flags.since;
    fit.doses = flags.doses;
    fit.week_ends = flags.week_ends;
    for text in &flags.reporting_from {
        fit.reporting_from.push(dated_share(text)?);
    }
    Ok(fit)
}

fn dated_share(text: &str) -> Result<(String, f64), InputError> {
    let read = |(date, share): (&str, &str)| {
        let share = share.trim().parse().ok().filter(|share: &f64| share.is_finite())?;
        Some((date.trim().to_owned(), share))
    };
    text.split_once('=').and_then(read).ok_or_else(|| {
        InputError::new(
            format!("\"{text}\" is not a date and a share"),
            "write it like 2027-04-20=0.9",
        )
        .for_option("reporting-from")
    })
}

fn range(option: &str, text: &str) -> Result<[f64; 2], InputError> {
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    if let Ok(low) = low.trim().parse()
        && let Ok(high) = high.trim().parse()
    {
        return Ok([low, high]);
    }
    Err(InputError::new(format!("\"{text}\" cannot be read"), "write LOW..HIGH, or one number").for_option(option))
}
