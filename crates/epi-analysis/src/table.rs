//! Writing a table row by row, in batches, so that memory does not grow with it.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};
use polars::io::parquet::write::BatchedWriter;
use polars::prelude::*;
use serde::{Deserialize, Serialize};

const BATCH_ROWS: usize = 32_768;

/// How tables are stored.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Format {
    /// Parquet.
    #[default]
    Parquet,
    /// CSV, in UTF-8.
    Csv,
}

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Whole numbers.
    Whole,
    /// Any numbers.
    Number,
    /// True or false, given as 1 or 0.
    Flag,
    /// Text.
    Text,
}

/// One value.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// A number, or nothing.
    Number(Option<f64>),
    /// Text.
    Text(&'a str),
}

impl From<f64> for Cell<'_> {
    fn from(number: f64) -> Self {
        Self::Number(Some(number))
    }
}

/// NaN stands for nothing. Text is kept as runs, since a place's name repeats for every day.
struct Buffer {
    name: String,
    kind: Kind,
    numbers: Vec<f64>,
    texts: Vec<(String, usize)>,
}

enum Sink {
    Parquet(Box<BatchedWriter<File>>),
    Csv(BufWriter<File>),
}

/// A table on its way to disk.
pub struct TableWriter {
    columns: Vec<Buffer>,
    rows: usize,
    sink: Sink,
}

/// A spreadsheet would take text that starts like a formula for one, so it is marked as text.
fn csv_text(text: &str) -> Cow<'_, str> {
    let formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']);
    if formula || text.contains([',', '"', '\n', '\r', ';']) {
        format!("\"{}{}\"", if formula { "'" } else { "" }, text.replace('"', "\"\"")).into()
    } else {
        text.into()
    }
}

impl TableWriter {
    /// Starts the table `name` in a folder.
    pub fn create(
        folder: &Path,
        name: &str,
        format: Format,
        columns: impl IntoIterator<Item = (impl Into<String>, Kind)>,
    ) -> Result<Self> {
        let path = folder.join(format!("{name}.{}", if format == Format::Csv { "csv" } else { "parquet" }));
        let file = File::create(&path).with_context(|| format!("creating {}", path.display()))?;
        let mut columns: Vec<Buffer> = columns
            .into_iter()
            .map(|(name, kind)| Buffer { name: name.into(), kind, numbers: Vec::new(), texts: Vec::new() })
            .collect();
        let sink = if format == Format::Csv {
            let mut file = BufWriter::new(file);
            writeln!(file, "{}", columns.iter().map(|column| csv_text(&column.name)).collect::<Vec<_>>().join(","))?;
            Sink::Csv(file)
        } else {
            let writer = ParquetWriter::new(file)
                .with_compression(ParquetCompression::Snappy)
                .with_statistics(StatisticsOptions::empty())
                .set_parallel(false);
            Sink::Parquet(Box::new(writer.batched(take_frame(&mut columns)?.schema())?))
        };
        Ok(Self { columns, rows: 0, sink })
    }

    /// Adds a row, with a cell for each column.
    #[inline]
    pub fn push<'a>(&mut self, row: impl IntoIterator<Item = Cell<'a>>) -> Result<()> {
        if let Sink::Csv(file) = &mut self.sink {
            for (position, (cell, column)) in row.into_iter().zip(&self.columns).enumerate() {
                file.write_all(if position > 0 { b"," } else { b"" })?;
                match (cell, column.kind) {
                    (Cell::Text(text), _) => file.write_all(csv_text(text).as_bytes()),
                    (Cell::Number(Some(number)), Kind::Whole) => write!(file, "{}", number as i64),
                    (Cell::Number(Some(number)), Kind::Flag) => write!(file, "{}", number != 0.0),
                    (Cell::Number(Some(number)), _) => write!(file, "{:?}", number + 0.0),
                    (Cell::Number(None), _) => Ok(()),
                }?;
            }
            return Ok(file.write_all(b"\n")?);
        }
        for (cell, column) in row.into_iter().zip(&mut self.columns) {
            match (cell, column.texts.last_mut()) {
                (Cell::Number(number), _) => column.numbers.push(number.unwrap_or(f64::NAN)),
                (Cell::Text(text), Some((last, count))) if last == text => *count += 1,
                (Cell::Text(text), _) => column.texts.push((text.to_owned(), 1)),
            }
        }
        self.rows += 1;
        if self.rows == BATCH_ROWS { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        match &mut self.sink {
            Sink::Csv(file) => file.flush()?,
            Sink::Parquet(writer) if self.rows > 0 => writer.write_batch(&take_frame(&mut self.columns)?)?,
            Sink::Parquet(_) => {}
        }
        self.rows = 0;
        Ok(())
    }

    /// Writes what is left.
    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        if let Sink::Parquet(writer) = &self.sink {
            writer.finish()?;
        }
        Ok(())
    }
}

fn take_frame(columns: &mut [Buffer]) -> PolarsResult<DataFrame> {
    let column = |buffer: &mut Buffer| {
        let name = PlSmallStr::from(buffer.name.as_str());
        let has_gaps = buffer.numbers.iter().any(|number| number.is_nan());
        let given = buffer.numbers.iter().map(|&number| (!number.is_nan()).then_some(number));
        let series = match buffer.kind {
            Kind::Whole if !has_gaps => {
                Int64Chunked::from_vec(name, buffer.numbers.iter().map(|&number| number as i64).collect()).into_series()
            }
            Kind::Number if !has_gaps => Float64Chunked::from_vec(name, buffer.numbers.clone()).into_series(),
            Kind::Whole => {
                Int64Chunked::from_iter_options(name, given.map(|number| number.map(|number| number as i64)))
                    .into_series()
            }
            Kind::Number => Float64Chunked::from_iter_options(name, given).into_series(),
            Kind::Flag => {
                BooleanChunked::from_iter_options(name, given.map(|number| number.map(|number| number != 0.0)))
                    .into_series()
            }
            Kind::Text => StringChunked::from_iter_values(
                name,
                buffer.texts.iter().flat_map(|(text, count)| std::iter::repeat_n(text.as_str(), *count)),
            )
            .into_series(),
        };
        buffer.numbers.clear();
        buffer.texts.clear();
        series.into_column()
    };
    DataFrame::new_infer_height(columns.iter_mut().map(column).collect())
}
