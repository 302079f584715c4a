//! The situation report: where the outbreak stands, what has changed, and what comes next.

use epi_core::message::{Message, key, message};
use epi_study::{Backtest, Fit, Need, Outlook, Resource, ResponseSoFar, Since, WeekSince};

use crate::pages::{fit_places, needs};
use crate::words::{self, count, number, percent, with_interval};

/// The places that are named.
const MOST_NAMED: usize = 3;

/// What the data count, in words.
pub(crate) fn counted(fit: &Fit) -> String {
    fit.settings.series.replace('_', " ")
}

pub(crate) fn as_r(r: f64) -> String {
    format!("{r:.*}", if r < 3.0 { 2 } else { 1 })
}

fn whole(people: f64) -> String {
    count(people.round())
}

/// The first four of so many weeks, or all if there are fewer, as in "three weeks".
pub(crate) fn span(weeks: usize) -> &'static str {
    ["week", "two weeks", "three weeks", "four weeks"][weeks.clamp(1, 4) - 1]
}

fn listed(items: impl IntoIterator<Item = String>) -> String {
    Message::list(items.into_iter().map(Message::from)).for_terminal()
}

fn trend(fit: &Fit, outlook: &Outlook) -> String {
    let today = words::day(fit.calendar(), fit.data.days() as f64);
    if outlook.incubating.value + outlook.ill.value == 0.0 {
        return format!("On {today} the outbreak is probably over. It is too small to show an R.");
    }
    if outlook.too_few {
        return format!(
            "On {today} there are too few {} to show a trend. What follows comes from what is assumed of the disease.",
            counted(fit)
        );
    }
    let chance = percent(outlook.chance_growing.clamp(0.001, 0.999));
    // It is said outright only if the 90% range of R leaves out 1.
    let trend = match outlook.chance_growing {
        0.95.. => "is growing",
        0.7..0.95 => "is probably growing",
        ..=0.05 => "is shrinking",
        ..=0.3 => "is probably shrinking",
        _ => "could be growing or shrinking",
    };
    format!(
        "On {today} the outbreak {trend}: each case infects {} others, and the chance that this R is above 1 is {chance}.",
        with_interval(outlook.r, as_r)
    )
}

fn so_far(fit: &Fit, outlook: &Outlook) -> String {
    let awaited = outlook.awaited.filter(|awaited| awaited.high >= 1.0);
    let awaited = awaited.map_or(String::new(), |awaited| {
        format!(
            ". Another {} have begun and are not yet reported",
            with_interval(awaited, whole)
        )
    });
    format!(
        "{} reported so far: {}{awaited}. About {} people are incubating unseen, and {} are ill.",
        words::upper(&counted(fit)),
        number(fit.data.total()),
        with_interval(outlook.incubating, whole),
        with_interval(outlook.ill, whole)
    )
}

fn of_the_response(fit: &Fit, so_far: &ResponseSoFar, lag: f64) -> String {
    let Some(began) = so_far.began else {
        return "By the scenario the response has not begun. The projection has it start as planned.".to_owned();
    };
    let since = match began >= 0.0 || fit.calendar().is_some() {
        true => format!("on {}", words::day(fit.calendar(), began)),
        false => "before the data".to_owned(),
    };
    if !so_far.can_show {
        return format!(
            "The response began {since}. An infection takes about {lag:.0} days to show, so the data cannot yet say whether it \
             works, and these figures assume that it does what the scenario says."
        );
    }
    format!(
        "The response began {since}. Whether or not it is enough, the {} since then put the chance that it falls short of the plan at {}.",
        counted(fit),
        percent(so_far.chance_weaker.clamp(0.001, 0.999))
    )
}

fn where_they_are(outlook: &Outlook) -> Option<String> {
    let places = fit_places::by_burden(outlook);
    let busiest = places
        .iter()
        .take(MOST_NAMED)
        .filter(|place| place.first_weeks.value >= 0.5);
    let busiest = listed(busiest.map(|place| format!("{} ({})", place.name, whole(place.first_weeks.value))));
    let reached = places.iter().filter(|place| place.cases > 0.0).count();
    let verb = if reached == 1 { "has" } else { "have" };
    let mut text = format!("Of {} places, {reached} {verb} had cases.", places.len());
    if !busiest.is_empty() {
        text += &format!(" The most are expected in {busiest}.");
    }
    let spared = places.iter().filter(|place| place.cases == 0.0);
    let likeliest = spared.max_by(|a, b| a.chance_of_cases.total_cmp(&b.chance_of_cases));
    if let Some(place) = likeliest.filter(|place| place.chance_of_cases >= 0.05) {
        let chance = percent(place.chance_of_cases);
        text += &format!(
            " Of those with none, {} is likeliest to be reached ({chance}).",
            place.name
        );
    }
    (!places.is_empty()).then_some(text)
}

fn what_it_takes(fit: &Fit, outlook: &Outlook) -> Option<String> {
    const NINE_IN_TEN: usize = 1;
    let resources = &outlook.needs.as_ref()?.resources;
    let wanted = resources
        .iter()
        .filter(|need| need.enough[NINE_IN_TEN] > 0.0 && need.vaccine.is_none());
    // Where a limit hides the need, the runs show only what was used.
    let (hidden, shown): (Vec<&Need>, Vec<&Need>) = wanted.partition(|need| needs::is_floor(need, NINE_IN_TEN));
    let noun = |need: &Need, is_plural: bool| needs::nouns(need.resource, None)[usize::from(is_plural)].clone();
    let amount = |need: &&Need| {
        let things = noun(need, need.enough[NINE_IN_TEN] != 1.0);
        format!("{} {things}", words::rounded(need.enough[NINE_IN_TEN]))
    };
    let last = words::day(fit.calendar(), (fit.data.days() + 7 * outlook.weeks.len() - 1) as f64);
    let mut sentences = Vec::new();
    if !shown.is_empty() {
        let amounts = listed(shown.iter().map(amount));
        sentences.push(format!(
            "Up to {last}, each of these is enough 9 times in 10: {amounts}."
        ));
    }
    // A campaign that uses all its vaccinators is going as planned.
    let is_short = |need: &&&Need| need.share_short > 0.1 && need.resource != Resource::Vaccinators;
    let short = hidden.iter().chain(&shown).filter(is_short);
    let short = listed(short.map(|need| format!("{} in {}", noun(need, true), percent(need.share_short))));
    if !short.is_empty() {
        sentences.push(format!("The plan runs short of {short} of futures."));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

fn how_it_fared(fit: &Fit, since: &Since) -> String {
    let week = |week: &WeekSince| {
        let verdict = match week.seen {
            seen if seen > week.projected.high => "above",
            seen if seen < week.projected.low => "below",
            _ => "within the range of",
        };
        format!(
            "{} had {}, {verdict} the {} that it expected",
            words::week(fit.calendar(), week.first_day as f64),
            whole(week.seen),
            with_interval(week.projected, whole)
        )
    };
    if since.weeks.is_empty() {
        return format!(
            "It expected {} in its first {}, and the reports are not yet all in for any of its weeks.",
            with_interval(since.first_weeks, whole),
            span(since.weeks_projected)
        );
    }
    words::upper(&Vec::from_iter(since.weeks.iter().take(4).map(week)).join("; ")) + "."
}

fn what_changed(fit: &Fit, outlook: &Outlook, since: &Since) -> String {
    let then = words::day(fit.calendar(), since.day as f64 - 1.0);
    let added = match since.new_cases {
        ..0.0 => format!("fallen by {}", number(-since.new_cases)),
        _ => format!("risen by {}", number(since.new_cases)),
    };
    let mut text = format!("Since the report on the data to {then}, the total has {added}");
    if !since.new_places.is_empty() {
        let mut names: Vec<String> = since.new_places.iter().take(2 * MOST_NAMED).cloned().collect();
        let more = since.new_places.len() - names.len();
        names.extend((more > 0).then(|| format!("{more} more")));
        text += &format!(", with the first in {}", listed(names));
    }
    text += &format!(
        ". That report had an R of {}, where it is now {}.",
        as_r(since.r.value),
        as_r(outlook.r.value)
    );
    if since.weeks_projected > 0 {
        text += &format!(" {}", how_it_fared(fit, since));
    }
    text
}

fn situation(fit: &Fit, outlook: &Outlook) -> Vec<String> {
    let mut sentences = vec![trend(fit, outlook), so_far(fit, outlook)];
    sentences.extend(fit.since.iter().map(|since| what_changed(fit, outlook, since)));
    sentences.extend(
        outlook
            .response
            .iter()
            .map(|so_far| of_the_response(fit, so_far, outlook.lag)),
    );
    if let Some(weeks) = Some(outlook.weeks.len().min(4)).filter(|&weeks| weeks > 0) {
        let last = words::day(fit.calendar(), (fit.data.days() + 7 * weeks - 1) as f64);
        sentences.push(format!(
            "In the {} to {last}, expect {} reported {}.",
            span(weeks),
            with_interval(outlook.first_weeks, whole),
            counted(fit)
        ));
    }
    sentences.extend(where_they_are(outlook));
    sentences.extend(what_it_takes(fit, outlook));
    sentences
}

fn scored(backtest: &Backtest) -> String {
    let verdict = match backtest.ratio() {
        ..0.9 => "better than",
        ..1.1 => "about as good as",
        _ => "worse than",
    };
    format!(
        "On these data, {} projections from earlier weeks were {verdict} a flat line, with {:.2} times its error. Their 90% \
         ranges held {} of what came.",
        backtest.projections.len(),
        backtest.ratio(),
        percent(backtest.coverage())
    )
}

pub(crate) fn sentences(fit: &Fit) -> Vec<Message> {
    let mut sentences = fit
        .outlook
        .as_ref()
        .map_or(Vec::new(), |outlook| situation(fit, outlook));
    sentences.extend(
        fit.backtest
            .as_ref()
            .filter(|backtest| !backtest.projections.is_empty())
            .map(scored),
    );
    let mut sentences: Vec<Message> = sentences.into_iter().map(Message::from).collect();
    let estimates = Message::list(
        fit.varied()
            .iter()
            .map(|input| message!("{} is {}", key(&input.key), with_interval(input.estimate, number))),
    );
    let data = format!(
        "{} {} over {} days",
        number(fit.data.total()),
        counted(fit),
        fit.data.days()
    );
    if estimates.is_empty() {
        sentences.push(message!(
            "This rests on {} days of data. Ranges are 90%.",
            fit.data.days()
        ));
    } else {
        let (inside, seen) = fit.stretches_held();
        sentences.push(message!("Fitted to {data}, {}. Intervals are 90%.", estimates));
        sentences.push(message!(
            "The fitted outbreaks' 90% range holds the data in {inside} of {seen} stretches."
        ));
    }
    sentences
}
