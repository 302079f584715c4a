//! Ages as people write them.

use epi_core::AgeRange;

use super::dates;

const FILLERS: [&str; 14] =
    ["age", "aged", "ages", "year", "years", "yr", "yrs", "y", "old", "of", "group", "pop", "歳", "才"];

/// The ages that a label stands for.
pub(crate) fn read(label: &str) -> Option<AgeRange> {
    let text = label
        .trim_start_matches('\'')
        .to_lowercase()
        .replace(['–', '—', '−', '‐', '‑', '~', '～', '〜', '_'], "-")
        .replace('≥', ">=")
        .replace('≤', "<=");
    let text = text.strip_suffix(".0").unwrap_or(&text);
    let numbers: Vec<u32> = text
        .split(|letter: char| !letter.is_ascii_digit())
        .filter(|digits| !digits.is_empty())
        .map(|digits| digits.parse().ok())
        .collect::<Option<_>>()?;
    let words =
        text.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty() && !FILLERS.contains(word));
    let words = words.collect::<Vec<_>>().join(" ");
    let marks: String = text.chars().filter(|letter| !letter.is_alphanumeric() && !letter.is_whitespace()).collect();
    let (first, end) = match (numbers.as_slice(), words.as_str(), marks.trim_start_matches('-').trim_end_matches('-')) {
        (&[age], "", "") if text.ends_with('-') => (age, AgeRange::OPEN),
        (&[serial], "", "") if serial > 10_000 => return mangled(dates::from_serial(serial.into())?),
        (&[age], "", "") => (age, age + 1),
        (&[age], "", "+" | ">=" | "[,)") | (&[age], "inf", "[,)" | "[,]" | "") => (age, AgeRange::OPEN),
        (
            &[age],
            "and over" | "or over" | "and older" | "or older" | "and above" | "or more" | "and up" | "plus" | "歳以上",
            "",
        )
        | (&[age], "over", "&") => (age, AgeRange::OPEN),
        (&[age], "", ">") | (&[age], "over" | "above", "") => (age + 1, AgeRange::OPEN),
        (&[age], "", "<") | (&[age], "under" | "less than" | "below", "") => (0, age),
        (&[age], "", "<=") => (0, age + 1),
        (&[first, last], "" | "to" | "through", "" | "[,]" | "..") => (first, last.checked_add(1)?),
        (&[first, end], "", "[,)" | "[-)") | (&[first, end], "to under", "") | (&[first, end], "" | "to", "<") => {
            (first, end)
        }
        (&[number], month, _) => {
            dates::month(month).map(|month| (number.min(month as u32), number.max(month as u32).saturating_add(1)))?
        }
        _ => {
            return dates::read(label)?
                .into_iter()
                .flatten()
                .filter_map(mangled)
                .min_by_key(|ages| (ages.end - ages.first).abs_diff(5));
        }
    };
    (first < end && end <= AgeRange::OPEN && first < 150).then_some(AgeRange { first, end })
}

/// A spreadsheet turns `5-9` into 9 May or 5 September, and `10-14` into 14 October or October 2014.
fn mangled(date: jiff::civil::Date) -> Option<AgeRange> {
    let (day, month, year) = (date.day() as u32, date.month() as u32, date.year().rem_euclid(100) as u32);
    let (first, last) =
        if day == 1 && (13..20).contains(&year) { (month, year) } else { (day.min(month), day.max(month)) };
    (first < last).then_some(AgeRange { first, end: last + 1 })
}

/// The names of groups, with ages in their one spelling if every label is an age. Single numbers with gaps between
/// them are the starts of bands.
pub(crate) fn names(labels: &[&str]) -> Vec<String> {
    let Some(mut ages) = labels.iter().map(|label| read(label)).collect::<Option<Vec<AgeRange>>>() else {
        return labels.iter().map(|&label| label.to_owned()).collect();
    };
    let mut starts: Vec<u32> = ages.iter().map(|ages| ages.first).collect();
    starts.sort_unstable();
    starts.dedup();
    let single = |ages: &AgeRange| ages.end == ages.first + 1 || ages.end == AgeRange::OPEN;
    let only_starts = ages.iter().all(single)
        && starts.len() > 2
        && starts[0] == 0
        && starts.windows(2).skip(1).all(|pair| pair[1] > pair[0] + 1);
    for ages in &mut ages {
        let next = starts.iter().copied().find(|&start| start > ages.first);
        // `>75` after `70-74` starts at 75, and so does the band after `70-75` when the next is `75-80`.
        let shares_edge = ages.end - ages.first > 2 && next == Some(ages.end - 1);
        if only_starts || shares_edge {
            ages.end = next.unwrap_or(AgeRange::OPEN);
        }
    }
    let last_closed = ages.iter().map(|ages| ages.end).filter(|&end| end != AgeRange::OPEN).max();
    for (ages, label) in ages.iter_mut().zip(labels) {
        if ages.end == AgeRange::OPEN
            && last_closed.map(|end| end + 1) == Some(ages.first)
            && !label.contains(&ages.first.to_string())
        {
            ages.first -= 1;
        }
    }
    ages.iter().map(ToString::to_string).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_spelling_is_read() {
        for (meant, labels) in [
            ("0-4", &["0-4", "0–4", "0 to 4", "[0,5)", "Under 5 years", "00-04", "Age 0 - 4", "0～4歳"][..]),
            ("0", &["<1", "0", "under 1"]),
            ("75+", &["75+", "75 and over", "75 years or older", ">=75", "[75,Inf)", "75 +"]),
            ("5-9", &["05-Sep", "9-May", "2024-05-09", "05/09/2024", "45421"]),
            ("10-14", &["Oct-14", "14-Oct", "2014-10-01", "2024-10-14", "10/14/2024", "10/1/2014"]),
            ("1-4", &["2024-04-01", "04-Jan"]),
        ] {
            labels.iter().for_each(|label| {
                assert_eq!(read(label).map(|ages| ages.to_string()).as_deref(), Some(meant), "{label}")
            });
        }
        assert_eq!(names(&["age0", "age5", "age10"]), ["0-4", "5-9", "10+"]);
        assert_eq!(names(&["70-74", ">75"]), ["70-74", "75+"]);
        assert_eq!(names(&["nurses", "5-9"]), ["nurses", "5-9"]);
    }
}
