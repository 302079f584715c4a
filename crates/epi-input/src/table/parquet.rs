//! Parquet.

use epi_core::InputError;
use polars::prelude::*;

use super::dates;
use super::grid::{Grid, MOST_ROWS};

pub(super) fn read(bytes: Vec<u8>, file: &str) -> Result<Grid, InputError> {
    let damaged = |error: PolarsError| {
        InputError::new(
            format!("this Parquet file cannot be read: {error}"),
            "write it again, with plain columns of text, numbers or dates",
        )
    };
    let mut reader = ParquetReader::new(std::io::Cursor::new(bytes));
    if reader.num_rows().map_err(damaged)? > MOST_ROWS {
        return Err(InputError::new(
            format!("this table passes the limit of {MOST_ROWS} rows"),
            "keep only the rows that are needed",
        ));
    }
    let frame = reader.finish().map_err(damaged)?;
    let mut grid = Grid::new(file, "Parquet".to_owned());
    let mut columns = Vec::new();
    for (position, column) in (1..).zip(frame.columns()) {
        grid.push(1, position, column.name(), false)?;
        let per_day = match column.dtype() {
            DataType::Date => Some(1),
            DataType::Datetime(TimeUnit::Milliseconds, _) => Some(86_400_000),
            DataType::Datetime(TimeUnit::Microseconds, _) => Some(86_400_000_000),
            DataType::Datetime(TimeUnit::Nanoseconds, _) => Some(86_400_000_000_000_i64),
            _ => None,
        };
        let plain = if per_day.is_some() { column.to_physical_repr() } else { column.clone() };
        columns.push((plain.cast(&DataType::String).map_err(damaged)?, per_day, column.dtype().is_primitive_numeric()));
    }
    let mut cells =
        columns.iter().map(|column| Ok(column.0.str()?.iter())).collect::<PolarsResult<Vec<_>>>().map_err(damaged)?;
    for row in 0..frame.height() {
        for (position, (cells, (_, per_day, exact))) in (1..).zip(cells.iter_mut().zip(&columns)) {
            let text = cells.next().flatten().unwrap_or_default();
            let date = per_day.and_then(|per_day| {
                dates::from_serial(text.parse::<i64>().ok()?.div_euclid(per_day) + dates::UNIX_EPOCH_SERIAL)
            });
            grid.push(row + 2, position, date.map(|date| date.to_string()).as_deref().unwrap_or(text), *exact)?;
        }
    }
    Ok(grid)
}
