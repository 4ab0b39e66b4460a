//! The `tuned-v1` matrices. The result is a storage format: never change it.
//!
//! Hsiao's conditions leave one choice: which columns of the last weight to use. This rule takes
//! them by whole lines, a line being the columns that agree in the low half of the rows. Whether a
//! syndrome is a column then depends on little but its low half and the weight of its high half,
//! which takes few gates to test.

use itertools::Itertools;

/// A column of the check matrix; bit i is row i.
type Column = u64;

/// The columns of the data bits, ascending.
pub fn data_columns(data_bits: usize, check_bits: usize) -> Vec<Column> {
    let mut columns = Vec::with_capacity(data_bits);
    for weight in (3..=check_bits as u32).step_by(2) {
        let free = (0..1 << check_bits).filter(|column: &Column| column.count_ones() == weight);
        let (free, wanted) = (free.collect_vec(), data_bits - columns.len());
        columns.extend(if free.len() <= wanted { free } else { choose(free, wanted, check_bits) });
    }
    columns.sort_unstable();
    columns
}

/// `count` of the ascending `free` columns, which are all those of one weight. Each step adds the
/// line that leaves the rows most even, or a single column once no line fits. Ties go to the first.
fn choose(mut free: Vec<Column>, count: usize, rows: usize) -> Vec<Column> {
    let low_half = |column: &Column| column % (1 << (rows / 2));
    free.sort_by_key(low_half);
    let mut chosen = Vec::with_capacity(count);
    while chosen.len() < count {
        let weights = row_weights(vec![0; rows], &chosen);
        let spread_with = |added: &&[Column]| spread(&row_weights(weights.clone(), added));
        let lines = free.chunk_by(|a, b| low_half(a) == low_half(b));
        let best = lines
            .filter(|line| chosen.len() + line.len() <= count)
            .min_by_key(spread_with)
            .or_else(|| free.chunks(1).min_by_key(spread_with))
            .expect("there are more columns than wanted")
            .to_vec();
        free.retain(|column| !best.contains(column));
        chosen.extend(best);
    }
    balance(&mut chosen, rows);
    chosen
}

/// Moves ones from the first heaviest row to the first lightest until they differ by at most one.
/// The columns chosen last change first, so that few lines are broken.
fn balance(chosen: &mut [Column], rows: usize) {
    loop {
        let weights = row_weights(vec![0; rows], chosen);
        let light = weights.iter().position_min().expect("there are rows");
        let heavy = weights.iter().position_min_by_key(|&weight| -weight).expect("there are rows");
        if weights[heavy] - weights[light] <= 1 {
            return;
        }
        let both = 1 << heavy | 1 << light;
        let can_move =
            |&column: &Column| column & both == 1 << heavy && !chosen.contains(&(column ^ both));
        // More columns have a one in the heavy row alone than in the light row alone.
        let index = chosen.iter().rposition(can_move).expect("some moved column is unused");
        chosen[index] ^= both;
    }
}

/// `weights` plus the ones that `columns` put in each row.
fn row_weights(mut weights: Vec<i64>, columns: &[Column]) -> Vec<i64> {
    for (row, weight) in weights.iter_mut().enumerate() {
        *weight += columns.iter().filter(|&column| column >> row & 1 == 1).count() as i64;
    }
    weights
}

/// The variance of `weights`, times the square of their number.
fn spread(weights: &[i64]) -> i64 {
    let squares: i64 = weights.iter().map(|weight| weight * weight).sum();
    weights.len() as i64 * squares - weights.iter().sum::<i64>().pow(2)
}
