//! The report's tables. Their baseline is interleaved parity of the same length and redundancy,
//! in which columns whose numbers are equal modulo the redundancy share a parity column.

use super::census::cluster_count;
use super::code::ArrayCode;
use super::monomials::MAX_REDUNDANCY;
use crate::codes::Code;
use crate::hardware::netlist::ModuleCost;
use crate::support::table::{Table, row};

pub fn all(code: &dyn Code, modules: &[ModuleCost]) -> Vec<Table> {
    code.downcast().map_or(Vec::new(), |code| vec![costs(code, modules), patterns(code)])
}

pub fn costs(code: &ArrayCode, modules: &[ModuleCost]) -> Table {
    let (array, data_bits) = (&code.array, code.shape().data_bits as f64);
    let module = |suffix| modules.iter().find(|cost| cost.module.ends_with(suffix));
    let encoder = module("_enc").map(|module| module.cost.xor as f64 / data_bits);
    let stages = module("_dec").into_iter().flat_map(|module| &module.stages);
    let syndrome = stages.filter(|cost| cost.stage == "syndrome").map(|stage| stage.cost.xor);
    let syndrome = syndrome.sum::<usize>() as f64 / data_bits;

    let k = array.column_count() - array.redundancy();
    let interleaved = k.saturating_sub(array.redundancy()) as f64 / k as f64;
    let columns = [
        "code",
        "encoder XORs per data bit",
        "syndrome XORs per data bit",
        "small-write updates",
        "full-column updates",
    ];
    let rows = [
        row!["this design", encoder, syndrome, array.small_write_cost(), array.full_column_cost()],
        row!["interleaved parity", interleaved, 1.0, 1.0, 1.0],
    ];
    Table::new("array_costs", "Coding and update costs", &columns, rows)
}

pub fn patterns(code: &ArrayCode) -> Table {
    let (census, mut baseline) = (&code.census, Counts::default());
    let (column_count, redundancy) = (code.array.column_count(), code.array.redundancy());
    count_interleaved(&mut Vec::new(), column_count, redundancy, &mut baseline);
    let rows = census.classes().map(|(size, runs)| {
        let (all, recovered) = (census.patterns(size, runs), census.recovered(size, runs));
        row![size, runs, all, recovered, baseline[size][runs]]
    });
    let columns = ["erasures", "clusters", "patterns", "recoverable", "with interleaved parity"];
    Table::new("erasure_patterns", "Erasure patterns that the code can recover", &columns, rows)
}

/// By size and clusters.
type Counts = [[u64; MAX_REDUNDANCY + 1]; MAX_REDUNDANCY + 1];

/// Counts the patterns that extend `chosen` and erase at most one column of each parity group.
fn count_interleaved(chosen: &mut Vec<usize>, columns: usize, groups: usize, counts: &mut Counts) {
    counts[chosen.len()][cluster_count(chosen)] += 1;
    if chosen.len() == groups {
        return;
    }
    for column in chosen.last().map_or(0, |last| last + 1)..columns {
        if chosen.iter().all(|other| other % groups != column % groups) {
            chosen.push(column);
            count_interleaved(chosen, columns, groups, counts);
            chosen.pop();
        }
    }
}
