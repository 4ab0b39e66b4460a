//! Runs the methods that suit a matrix, and keeps the best network.

use fastrand::Rng;
use rayon::prelude::*;

use super::network::XorNetwork;
use super::share::{Tile, share};
use super::tables::tabulate;
use super::timing::Timing;
use super::{Goal, Problem, Settings, cover};

pub fn search(problem: &Problem, settings: &Settings) -> XorNetwork {
    let matrix = problem.matrix;
    let timing = Timing::cells(settings.target, &problem.arrival);
    let gates = Timing::gates(&problem.arrival);
    let textbook = XorNetwork::textbook(matrix);
    let least = timing.depth(&textbook);
    let limit = problem.max_depth.map(|limit| least + limit - gates.depth(&textbook));
    let bound = if settings.goal == Goal::Area { limit } else { Some(least) };

    let (rows, columns, ones) = (matrix.row_count(), matrix.column_count(), matrix.weight());
    let work = |tile: &Tile| {
        let width = tile.width.min(4 << tile.height.min(20)).min(columns);
        let ones = ones / columns * columns.min(4 << tile.height.min(20));
        ones * (1 + ones * tile.height / rows / columns / 4) * (1 + ones * width / rows / columns)
    };
    let band = rows.div_ceil(rows.div_ceil((columns.ilog2() as usize).saturating_sub(3).max(4)));
    let mut tiles = vec![Tile { height: band, width: usize::MAX }];
    let strips = (0..8).map(|halvings| Tile { height: rows, width: (columns >> halvings).max(16) });
    tiles.extend(strips.filter(|tile| work(tile) < 200_000_000).take(1));
    tiles.retain(|tile| work(tile) < 600_000_000);
    let restarts = |tile: &Tile| (4_000_000 / (work(tile) + 1)).clamp(1, (ones / 8).clamp(1, 32));
    let runs: Vec<Tile> = tiles.iter().flat_map(|tile| vec![*tile; restarts(tile)]).collect();
    let run = |(index, tile)| {
        share(
            matrix,
            &timing,
            bound,
            tile,
            &mut Rng::with_seed(settings.seed ^ (index as u64) << 32),
        )
    };
    let mut found: Vec<XorNetwork> = runs.into_par_iter().enumerate().map(run).collect();
    found.push(tabulate(matrix, &timing, bound));
    found.extend(problem.hints.iter().map(XorNetwork::flattened));
    found.push(textbook);
    if timing.fan_in > 2 {
        let textbook = cover::pack(&cover::split(&found[found.len() - 1], &gates), timing.fan_in);
        found = found.iter().map(|network| cover::split(network, &timing)).collect();
        found.push(textbook);
    }
    found.retain(|network| problem.max_depth.is_none_or(|limit| gates.depth(network) <= limit));
    let rank = |network: &XorNetwork| {
        let (cells, depth) = (timing.cell_count(network), timing.depth(network) as usize);
        match settings.goal {
            Goal::Area => (cells, depth),
            Goal::Balanced => (cells * depth, depth),
            Goal::Delay => (depth, cells),
        }
    };
    found.into_iter().min_by_key(rank).expect("the textbook network meets the bound")
}
