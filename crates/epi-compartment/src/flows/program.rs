//! Rates that depend on the state of the outbreak, as a flat list of operations on rows of one value for each group.

use epi_core::Matrix;

/// The position of a row of values.
pub(crate) type Row = usize;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Unary {
    Negate,
    Exp,
    Log,
    Sqrt,
    Abs,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

impl Unary {
    pub(crate) fn apply(self, value: f64) -> f64 {
        match self {
            Self::Negate => -value,
            Self::Exp => value.exp(),
            Self::Log => value.ln(),
            Self::Sqrt => value.sqrt(),
            Self::Abs => value.abs(),
        }
    }
}

impl Binary {
    #[inline(always)]
    pub(crate) fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            // An empty group has no prevalence, where plain division would give NaN.
            Self::Divide if left == 0.0 => 0.0,
            Self::Divide => left / right,
            Self::Power => left.powf(right),
            Self::Min => left.min(right),
            Self::Max => left.max(right),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Operation {
    Time,
    /// A weighted sum of states.
    People(Vec<(usize, f64)>),
    /// A row summed over groups.
    Total(Row),
    /// One of the phase's matrices times a row.
    Mix(usize, Row),
    Unary(Unary, Row),
    Binary(Binary, Row, Row),
}

/// Each operation writes a row that comes after every row that it reads.
#[derive(Debug, Clone, Default)]
pub(crate) struct Program {
    pub operations: Vec<(Row, Operation)>,
}

impl Program {
    /// The row that holds the size of each group.
    pub(crate) const SIZES: Row = 0;

    pub(crate) fn computes(&self, row: Row) -> bool {
        self.operations
            .binary_search_by_key(&row, |(written, _)| *written)
            .is_ok()
    }

    pub(crate) fn uses_time(&self) -> bool {
        self.operations
            .iter()
            .any(|(_, operation)| matches!(operation, Operation::Time))
    }

    /// For each of the `states`, whether any rate depends on it.
    pub(crate) fn reads(&self, states: usize) -> Vec<bool> {
        let mut read = vec![false; states];
        for (_, operation) in &self.operations {
            if let Operation::People(weights) = operation {
                for &(state, _) in weights.iter() {
                    read[state] = true;
                }
            }
        }
        read
    }

    /// Brings the computed rows of `values` up to date. `people` gives a state's counts, or nothing if it is empty.
    #[inline(always)]
    pub(crate) fn evaluate<'a>(
        &self,
        values: &mut [f64],
        groups: usize,
        matrices: &[Matrix],
        now: f64,
        people: impl Fn(usize) -> Option<&'a [f64]>,
    ) {
        for (row, operation) in &self.operations {
            let (earlier, later) = values.split_at_mut(row * groups);
            let out = &mut later[..groups];
            let read = |row: &Row| &earlier[row * groups..][..groups];
            match operation {
                Operation::Time => out.fill(now),
                Operation::People(weights) => {
                    out.fill(0.0);
                    for &(state, weight) in weights {
                        if let Some(counts) = people(state) {
                            add_scaled(out, counts, weight);
                        }
                    }
                }
                Operation::Total(row) => out.fill(read(row).iter().sum()),
                Operation::Mix(matrix, row) => multiply(out, &matrices[*matrix], read(row)),
                Operation::Unary(function, row) => {
                    for (out, &value) in out.iter_mut().zip(read(row)) {
                        *out = function.apply(value);
                    }
                }
                Operation::Binary(function, left, right) => combine(out, *function, read(left), read(right)),
            }
        }
    }
}

/// A program that only mixes a weighted prevalence, so that one person's move can be followed without running it again.
#[derive(Debug, Clone)]
pub(crate) struct Forces {
    /// By state.
    weights: Vec<f64>,
    /// Each row that is written, and its matrix.
    mixes: Vec<(Row, usize)>,
}

impl Forces {
    pub(crate) fn of(program: &Program, states: usize) -> Option<Self> {
        let [(pressure, Operation::People(given)), (prevalence, divided), rest @ ..] = &program.operations[..] else {
            return None;
        };
        let mix = |(row, operation): &(Row, Operation)| match operation {
            Operation::Mix(matrix, of) if of == prevalence => Some((*row, *matrix)),
            _ => None,
        };
        let mut weights = vec![0.0; states];
        for &(state, weight) in given.iter() {
            weights[state] += weight;
        }
        let is_prevalence = matches!(divided, Operation::Binary(Binary::Divide, of, Program::SIZES) if of == pressure);
        Some(Self {
            weights,
            mixes: rest.iter().map(mix).collect::<Option<_>>()?,
        })
        .filter(|_| is_prevalence)
    }

    /// Follows someone of a `group` from one state to another. Only the forces are brought up to date.
    #[inline(always)]
    pub(crate) fn follow(
        &self,
        values: &mut [f64],
        groups: usize,
        matrices: &[Matrix],
        group: usize,
        [from, to]: [usize; 2],
    ) {
        let change = (self.weights[to] - self.weights[from]) / values[Program::SIZES * groups + group];
        for &(row, matrix) in &self.mixes {
            add_scaled(
                &mut values[row * groups..][..groups],
                &matrices[matrix].row(group)[..groups],
                change,
            );
        }
    }
}

/// It is inlined late, so that the compiler still knows that the rows do not overlap.
#[inline]
pub(crate) fn add_scaled(out: &mut [f64], values: &[f64], scale: f64) {
    for (out, value) in out.iter_mut().zip(values) {
        *out += scale * value;
    }
}

/// Works on eight groups at a time, whose sums stay in registers.
#[inline(always)]
fn multiply(out: &mut [f64], transposed: &Matrix, values: &[f64]) {
    const LANES: usize = 8;
    let (blocks, rest) = out.as_chunks_mut::<LANES>();
    let done = blocks.len() * LANES;
    for (block, out) in blocks.iter_mut().enumerate() {
        let mut sums = [0.0; LANES];
        for (column, &value) in values.iter().enumerate() {
            add_scaled(&mut sums, &transposed.row(column)[block * LANES..][..LANES], value);
        }
        *out = sums;
    }
    for (row, out) in rest.iter_mut().enumerate() {
        *out = values
            .iter()
            .enumerate()
            .map(|(column, value)| value * transposed.get(column, done + row))
            .sum();
    }
}

/// Chooses the function outside the loop, so that the common ones vectorise.
#[inline(always)]
fn combine(out: &mut [f64], function: Binary, left: &[f64], right: &[f64]) {
    let cells = out.iter_mut().zip(left.iter().zip(right));
    match function {
        Binary::Add => {
            for (out, (a, b)) in cells {
                *out = a + b;
            }
        }
        Binary::Multiply => {
            for (out, (a, b)) in cells {
                *out = a * b;
            }
        }
        Binary::Divide => {
            for (out, (a, b)) in cells {
                *out = Binary::Divide.apply(*a, *b);
            }
        }
        _ => {
            for (out, (a, b)) in cells {
                *out = function.apply(*a, *b);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn following_a_move_gives_the_forces_that_running_the_program_does() {
        let operations = vec![
            (1, Operation::People(vec![(0, 0.5), (1, 2.0)])),
            (2, Operation::Binary(Binary::Divide, 1, Program::SIZES)),
            (3, Operation::Mix(0, 2)),
        ];
        let program = Program { operations };
        let matrices = [Matrix::from_fn(2, |row, column| (1 + row + 3 * column) as f64)];
        let run = |people: [[f64; 2]; 2]| {
            let mut values = [8.0, 16.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
            program.evaluate(&mut values, 2, &matrices, 0.0, |state| Some(&people[state][..]));
            values
        };
        let mut followed = run([[3.0, 5.0], [1.0, 2.0]]);
        Forces::of(&program, 2)
            .unwrap()
            .follow(&mut followed, 2, &matrices, 1, [0, 1]);
        assert_eq!(followed[6..], run([[3.0, 4.0], [1.0, 3.0]])[6..]);
    }
}
