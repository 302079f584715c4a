//! Edge lists.

use std::collections::BTreeMap;

use epi_core::scenario::Node;
use epi_core::{Document, EdgeList, InputError};

use super::lists::{FROM, TO};
use crate::table::{Field, Table, numbers};

const FIELDS: [Field; 4] = [
    Field { name: "from", headings: FROM, required: true, numeric: false },
    Field { name: "to", headings: TO, required: true, numeric: false },
    Field { name: "layer", headings: "layer|setting|context/type", required: false, numeric: false },
    Field { name: "weight", headings: "weight|strength/w|value", required: false, numeric: false },
];

pub(super) fn read(table: &mut Table, document: &Document) -> Result<EdgeList, InputError> {
    table.honour_only(&[])?;
    let mut body = table.find(&FIELDS, |_| true)?;
    let (first, second) = (body.rows[0], body.rows[1.min(body.rows.len() - 1)]);
    let is_number = |row: usize, column: Option<usize>| {
        column.is_some_and(|column| numbers::is_number(table.grid.cell(row, column)))
    };
    if body.header.is_none() && is_number(second, body.columns[0]) && !is_number(first, body.columns[0]) {
        let remedy = "head them from and to, or write { file = \"...\", columns = { from = \"...\", to = \"...\" } }";
        return Err(InputError::new("these headings do not say which columns are the two people", remedy)
            .at(&table.grid.at_row(first)));
    }
    if body.header.is_none() && table.source.columns.is_empty() && is_number(first, body.columns[2]) {
        body.columns.swap(2, 3);
    }
    table.settle_numbers(body.cells(&[3]), true)?;
    let [from, to, layer, weight] = body.columns;
    let people = |row: usize| {
        Ok::<_, InputError>([
            table.label(row, from.unwrap_or(0), "first person")?,
            table.label(row, to.unwrap_or(0), "second person")?,
        ])
    };
    let numbers = number_people(body.rows.iter().map(|&row| people(row)), document.get("population.size").is_some())?;
    let layers = document.get("network.weights").map_or(&[][..], Node::entries).iter().map(|(name, _)| name.clone());
    let mut edges = EdgeList::new(layers.collect::<std::collections::BTreeSet<_>>().into_iter().collect());
    for (&row, people) in body.rows.iter().zip(numbers) {
        let layer = layer.map(|column| table.label(row, column, "layer")).transpose()?;
        let weight = weight.map_or(Ok(table.source.multiply.get()), |column| table.amount(row, column))?;
        edges.push(people, layer, weight).map_err(|error| error.at(&table.grid.at_row(row)))?;
    }
    Ok(edges)
}

/// People are numbered in the order of their names, so that the order of the rows does not matter. Numbers that
/// count from 0 are kept where the scenario gives a size, which leaves room for those who meet nobody.
fn number_people<'a>(
    pairs: impl Iterator<Item = Result<[&'a str; 2], InputError>> + Clone,
    sized: bool,
) -> Result<Vec<[u32; 2]>, InputError> {
    let whole = |name: &str| name.strip_suffix(".0").unwrap_or(name).parse::<u32>().ok();
    let numbered: Option<Vec<[u32; 2]>> =
        pairs.clone().map(|pair| pair.ok().and_then(|[a, b]| Some([whole(a)?, whole(b)?]))).collect();
    let highest = numbered.iter().flatten().flatten().copied().max().unwrap_or(0) as usize;
    if let Some(mut pairs) = numbered.filter(|pairs| highest < 64 * pairs.len() + 1_000_000) {
        let mut ranks = vec![0; highest + 1];
        pairs.iter().flatten().for_each(|&person| ranks[person as usize] = 1);
        if !(sized && ranks[0] == 1) {
            ranks.iter_mut().fold(0, |before, rank| before + std::mem::replace(rank, before));
            pairs.iter_mut().flatten().for_each(|person| *person = ranks[*person as usize]);
        }
        return Ok(pairs);
    }
    let mut ranks = BTreeMap::new();
    for pair in pairs.clone() {
        ranks.extend(pair?.map(|name| (name, 0)));
    }
    (0..).zip(ranks.values_mut()).for_each(|(number, rank)| *rank = number);
    pairs.map(|pair| pair.map(|pair| pair.map(|name| ranks[name]))).collect()
}
