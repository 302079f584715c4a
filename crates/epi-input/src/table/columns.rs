//! Finding a table's columns by their headings, and its rows among titles, totals and notes.

use epi_core::{InputError, suggest};

use super::{Table, dates, numbers};

/// Headings are looked for in this many rows.
const TOP: usize = 60;

/// Something that a reader needs from a table.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub name: &'static str,
    /// Its usual headings, separated by `|`. Those after a `/` count only if none before it is found.
    pub headings: &'static str,
    pub required: bool,
    pub numeric: bool,
}

/// The column of each field, and the rows that hold data.
pub(crate) struct Body<const N: usize> {
    /// The row of headings, where there is one.
    pub header: Option<usize>,
    pub columns: [Option<usize>; N],
    pub rows: Vec<usize>,
}

impl<const N: usize> Body<N> {
    /// The cells of some fields, in every row.
    pub(crate) fn cells<'a>(&'a self, fields: &'a [usize]) -> impl Iterator<Item = (usize, usize)> + 'a {
        self.rows.iter().flat_map(move |&row| fields.iter().filter_map(move |&field| Some((row, self.columns[field]?))))
    }
}

/// A heading in lower case, with only its letters and digits.
pub(crate) fn plain(heading: &str) -> String {
    heading.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn without_brackets(heading: &str) -> &str {
    heading.split(['(', '[']).next().filter(|before| !before.is_empty()).unwrap_or(heading)
}

fn column_from_letters(letters: &str) -> Option<usize> {
    let valid = (1..=2).contains(&letters.len()) && letters.bytes().all(|letter| letter.is_ascii_uppercase());
    valid.then(|| letters.bytes().fold(0, |column, letter| column * 26 + usize::from(letter - b'A') + 1) - 1)
}

impl Table {
    pub(crate) fn top(&self) -> std::ops::Range<usize> {
        0..self.grid.height().min(TOP)
    }

    /// The row and column of a heading that the user named, or just the column of its letter.
    fn named(&self, heading: &str) -> Result<(Option<usize>, usize), InputError> {
        let cells = || self.top().flat_map(|row| self.grid.filled(row).map(move |(column, text)| (row, column, text)));
        let found = cells()
            .find(|(.., text)| *text == heading || (!plain(heading).is_empty() && plain(text) == plain(heading)));
        let found = found
            .filter(|(row, ..)| column_from_letters(heading).is_none() || *row == 0)
            .map(|(row, column, _)| (Some(row), column));
        found.or_else(|| Some((None, column_from_letters(heading)?))).ok_or_else(|| {
            let remedy = suggest(
                heading,
                cells().filter(|(row, ..)| *row < 5).map(|(.., text)| text).filter(|text| text.len() < 60),
            );
            InputError::new(format!("there is no column \"{heading}\""), remedy).at(&self.grid.whole())
        })
    }

    pub(crate) fn column_named(&self, heading: &str) -> Result<usize, InputError> {
        self.named(heading).map(|(_, column)| column)
    }

    fn by_heading(&self, field: &Field, row: usize, taken: &[Option<usize>]) -> Vec<usize> {
        let matching = |tier: &str| {
            let matches = |text: &str| {
                tier.split('|').any(|heading| heading == plain(text) || heading == plain(without_brackets(text)))
            };
            self.grid
                .filled(row)
                .filter(|(column, text)| matches(text) && !taken.contains(&Some(*column)))
                .map(|(column, _)| column)
                .collect::<Vec<_>>()
        };
        field.headings.split('/').map(matching).find(|columns| !columns.is_empty()).unwrap_or_default()
    }

    /// Finds the fields. `enough` says whether those found make a table. With no headings, they are taken in order.
    pub(crate) fn find<const N: usize>(
        &mut self,
        fields: &[Field; N],
        enough: impl Fn(&[Option<usize>; N]) -> bool,
    ) -> Result<Body<N>, InputError> {
        let (mut given, mut given_row) = ([None; N], None);
        for (name, heading) in &self.source.columns {
            let unknown = || {
                InputError::new(
                    format!("this table needs no column for \"{name}\""),
                    suggest(name, fields.iter().map(|field| field.name)),
                )
            };
            let (row, column) = self.named(heading)?;
            given[fields.iter().position(|field| field.name == name).ok_or_else(unknown)?] = Some(column);
            given_row = given_row.max(row);
        }
        let complete = |columns: &[Option<usize>; N]| {
            fields.iter().zip(columns).all(|(field, column)| column.is_some() || !field.required) && enough(columns)
        };
        let is_data = |row: usize, columns: &[Option<usize>; N]| {
            let numeric =
                fields.iter().zip(columns).filter(|(field, _)| field.numeric).filter_map(|(_, column)| *column);
            numeric
                .map(|column| self.grid.cell(row, column))
                .any(|cell| numbers::is_number(cell) || dates::read(cell.text).is_some())
        };
        let mut found = None;
        for row in self.top().filter(|&row| given_row.is_none_or(|given| row == given)) {
            let (mut columns, mut rivals) = (given, None);
            for (position, field) in fields.iter().enumerate().filter(|(position, _)| given[*position].is_none()) {
                let matches = self.by_heading(field, row, &columns);
                columns[position] = matches.first().copied();
                rivals = rivals.or(matches.get(1).map(|&second| (field.name, matches[0], second)));
            }
            if let (true, Some((name, first, second))) = (complete(&columns), rivals) {
                let [first_text, second_text] = [first, second].map(|column| self.grid.cell(row, column).text);
                let remedy = format!("choose one: {{ file = \"...\", columns = {{ {name} = \"{first_text}\" }} }}");
                return Err(InputError::new(
                    format!("both \"{first_text}\" and \"{second_text}\" could be the {name}"),
                    remedy,
                )
                .at(&self.grid.at_cell(row, second)));
            }
            if complete(&columns) && (columns != given || given_row.is_some()) {
                found = Some((Some(row), columns));
                break;
            }
        }
        let by_letters = || {
            let first = self.top().find(|&row| is_data(row, &given)).filter(|_| complete(&given))?;
            Some((first.checked_sub(1), given))
        };
        let in_order = || {
            let is_title = |row: usize| {
                self.grid.filled(row).count() < 2.min(self.grid.filled(self.top().end / 2).count()) || self.is_note(row)
            };
            let first = self.top().find(|&row| !is_title(row)).filter(|_| self.source.columns.is_empty())?;
            let mut filled = self.grid.filled(first).map(|(column, _)| column);
            let columns = [(); N].map(|()| filled.next());
            let fits = |(field, column): (&Field, &Option<usize>)| {
                !field.numeric || column.is_none_or(|_| is_data(first, &columns))
            };
            (filled.next().is_none() && complete(&columns) && fields.iter().zip(&columns).all(fits))
                .then_some((first.checked_sub(1), columns))
        };
        let Some((header, columns)) = found.or_else(by_letters).or_else(in_order) else {
            return Err(self.lacking(fields));
        };
        let described = fields.iter().zip(columns).filter_map(|(field, column)| {
            let heading = header
                .filter(|_| found.is_some())
                .map(|header| self.grid.cell(header, column.unwrap_or(0)).text)
                .filter(|text| !text.is_empty());
            Some(format!(
                "{} = {}",
                field.name,
                heading.map_or(format!("column {}", column? + 1), |heading| format!("\"{heading}\""))
            ))
        });
        self.notes.push(described.collect::<Vec<_>>().join(", "));
        let needed: Vec<usize> =
            fields.iter().zip(columns).filter(|(field, _)| field.numeric).filter_map(|(_, column)| column).collect();
        let body = Body { header: header.filter(|_| found.is_some()), columns, rows: self.data_rows(header, &needed)? };
        if found.is_some() {
            self.check_widths(&body)?;
        }
        Ok(body)
    }

    fn lacking(&self, fields: &[Field]) -> InputError {
        let found = |row: usize| fields.iter().filter(|field| !self.by_heading(field, row, &[]).is_empty()).count();
        let header = self.top().rev().max_by_key(|&row| (found(row), self.grid.filled(row).count())).unwrap_or(0);
        let lacks = |field: &&Field| {
            self.by_heading(field, header, &[]).is_empty() && !self.source.columns.contains_key(field.name)
        };
        let missing = fields
            .iter()
            .filter(|field| field.required)
            .find(lacks)
            .or_else(|| fields.iter().find(lacks))
            .map_or("", |field| field.name);
        let headings: Vec<&str> = self.grid.filled(header).map(|(_, text)| text).take(12).collect();
        let remedy = format!(
            "if one of these is it, name it or its letter: {{ file = \"...\", columns = {{ {missing} = \"...\" }} }}"
        );
        InputError::new(format!("this table lacks a column for the {missing}; it has: {}", headings.join(", ")), remedy)
            .at(&self.grid.at_row(header))
    }

    pub(crate) fn is_note(&self, row: usize) -> bool {
        let first = self.grid.filled(row).next().map_or("", |(_, text)| text);
        let starts = |start: &str| first.get(..start.len()).is_some_and(|text| text.eq_ignore_ascii_case(start));
        first == "#"
            || ["# ", "##", "* ", "//", "©", "sep=", "source:", "sources:", "note:", "notes:"].into_iter().any(starts)
    }

    pub(crate) fn is_total(text: &str) -> bool {
        text.len() < 24
            && ["total", "totals", "grandtotal", "sum", "allages", "totalpopulation", "総数", "合計"]
                .contains(&plain(text).as_str())
    }

    /// The rows below the header that pass the filter, without totals, repeated headers, and the notes at the end.
    pub(crate) fn data_rows(&mut self, header: Option<usize>, numeric: &[usize]) -> Result<Vec<usize>, InputError> {
        let (grid, first) = (&self.grid, header.map_or(0, |header| header + 1));
        let has_number = |row: usize| {
            numeric
                .iter()
                .map(|&column| grid.cell(row, column))
                .any(|cell| numbers::is_number(cell) || dates::read(cell.text).is_some())
        };
        let first_text = |row: usize| grid.filled(row).next().map_or("", |(_, text)| text);
        let is_prose = |row: usize| {
            first_text(row).split_whitespace().count() > 3
                || first_text(row).contains(':')
                || first_text(row).starts_with(['#', '*', '('])
                || self.is_note(row)
        };
        let after_gap = |row: usize| {
            row > first
                && grid.number(row) > grid.number(row - 1) + 1
                && grid.filled(row).count() == 1
                && !numbers::is_number(grid.cell(row, 0))
                && first_text(row).contains(' ')
        };
        let could_be_note = |row: usize| {
            self.is_note(row)
                || (!has_number(row) && (!numeric.is_empty() || grid.filled(row).count() == 1 || is_prose(row)))
        };
        let tail = (first..grid.height()).rev().take_while(|&row| could_be_note(row)).last().unwrap_or(grid.height());
        let end = (tail..grid.height()).find(|&row| is_prose(row) || after_gap(row)).unwrap_or(grid.height());
        let filters = self
            .source
            .rows
            .iter()
            .map(|(heading, value)| Ok((self.named(heading)?.1, value)))
            .collect::<Result<Vec<_>, InputError>>()?;
        let passes = |row: usize| {
            filters
                .iter()
                .all(|(column, value)| grid.cell(row, *column).text.to_lowercase() == value.trim().to_lowercase())
        };
        let repeats_header = |row: usize| header.is_some_and(|header| grid.filled(row).eq(grid.filled(header)));
        let is_rule = |row: usize| {
            grid.filled(row).all(|(_, text)| text.len() > 2 && text.bytes().all(|byte| b"-=: ".contains(&byte)))
        };
        // A row of totals has no other label, where one for both sexes together has its age.
        let only_numbers = |row: usize| {
            grid.filled(row)
                .skip(1)
                .all(|(column, text)| numbers::is_number(grid.cell(row, column)) || Self::is_total(text))
        };
        let is_total = |row: usize| {
            !first_text(row).starts_with(|letter: char| letter.is_ascii_digit())
                && Self::is_total(first_text(row))
                && only_numbers(row)
        };
        let rows: Vec<usize> = (first..end)
            .filter(|&row| passes(row) && !self.is_note(row) && !is_total(row) && !repeats_header(row) && !is_rule(row))
            .collect();
        if rows.is_empty() {
            let remedy = filters.first().map_or("add rows below the headings".to_owned(), |(column, value)| {
                suggest(value, (first..end).map(|row| grid.cell(row, *column).text))
            });
            return Err(InputError::new(
                if filters.is_empty() { "this table has no rows" } else { "no row passes the filter" },
                remedy,
            )
            .at(&grid.whole()));
        }
        let skipped = [
            (first.saturating_sub(1), "above the headings"),
            (end - first - rows.len(), "filtered out, totals or comments"),
            (grid.height() - end, "of notes below"),
        ];
        let skipped =
            skipped.into_iter().filter(|(count, _)| *count > 0).map(|(count, why)| format!("skipped {count} {why}"));
        self.notes.extend([format!("{} rows", rows.len())].into_iter().chain(skipped));
        Ok(rows)
    }

    /// Refuses a row with more cells than there are headings, which an unquoted comma in a number would cause.
    fn check_widths<const N: usize>(&self, body: &Body<N>) -> Result<(), InputError> {
        let width = self
            .top()
            .take_while(|&row| Some(row) <= body.header)
            .map(|row| self.grid.width(row))
            .max()
            .unwrap_or(usize::MAX);
        let widest_column = body.columns.iter().flatten().max().map_or(0, |column| column + 1);
        match body
            .rows
            .iter()
            .find(|&&row| self.grid.width(row) > width.max(widest_column) && self.grid.format.contains("text"))
        {
            Some(&row) => Err(InputError::new(
                "this row has more cells than there are headings",
                "put quotes around any cell that holds the separator",
            )
            .at(&self.grid.at_row(row))),
            None => Ok(()),
        }
    }
}
