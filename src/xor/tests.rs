//! The optimiser's promises, on seeded random matrices and on two public ones.

use fastrand::Rng;
use itertools::iproduct;

use super::share::{Tile, share};
use super::*;
use crate::math::Bits;
use crate::support::error::Refusal;

const GOALS: [Goal; 3] = [Goal::Balanced, Goal::Area, Goal::Delay];
const TARGETS: [Target; 3] = [Target::Asic, Target::Lut4, Target::Lut6];

fn settings(goal: Goal, target: Target, effort: u8) -> Settings {
    Settings { goal, target, effort, seed: 0 }
}

fn matrix(width: usize, rows: &[u64]) -> BitMatrix {
    BitMatrix::from_rows(width, rows.iter().map(|&row| Bits::from_u64(width, row)).collect())
}

/// Sparse and dense ones, which between them have zero, repeated and weight-1 rows and columns.
fn random_matrix(rng: &mut Rng, most_rows: u32, most_columns: u32) -> BitMatrix {
    let (rows, columns) = (rng.u32(1..=most_rows), rng.u32(1..=most_columns));
    let density = rng.u32(1..10);
    BitMatrix::from_fn(rows as usize, columns as usize, |_, _| rng.u32(..10) < density)
}

fn random_arrival(matrix: &BitMatrix, rng: &mut Rng) -> Vec<u32> {
    let latest = [0, 0, 3, 100][rng.u32(..4) as usize];
    (0..matrix.column_count()).map(|_| rng.u32(..=latest)).collect()
}

/// `value` times x^`power`, modulo `polynomial`.
fn shifted(value: u64, power: usize, polynomial: u64) -> u64 {
    (0..power).fold(value, |value, _| (value << 1).min(value << 1 ^ polynomial))
}

/// The circulant (2, 3, 1, 1) over GF(256), from FIPS 197.
fn aes_mix_columns() -> BitMatrix {
    BitMatrix::from_fn(32, 32, |row, column| {
        let factor = [2, 3, 1, 1][(4 + column / 8 - row / 8) % 4];
        shifted(factor, column % 8, 0x11b) >> (row % 8) & 1 == 1
    })
}

/// The remainder of a 32-bit word under the Ethernet polynomial.
fn crc_32() -> BitMatrix {
    BitMatrix::from_fn(32, 32, |row, column| shifted(1, 32 + column, 0x1_04c1_1db7) >> row & 1 == 1)
}

/// Cells and levels of the best network.
fn solve(problem: &Problem, settings: Settings) -> (usize, u32) {
    let network = optimize(problem, &settings).unwrap();
    let timing = Timing::cells(settings.target, &problem.arrival);
    (timing.cell_count(&network), timing.depth(&network))
}

/// Evaluates gate by gate, sharing nothing with `XorNetwork::matrix`.
fn assert_computes(network: &XorNetwork, matrix: &BitMatrix) {
    for column in 0..matrix.column_count() {
        let mut values: Vec<bool> = (0..network.input_count).map(|input| input == column).collect();
        for gate in &network.gates {
            assert!(gate.len() > 1);
            values.push(gate.iter().fold(false, |sum, &operand| sum ^ values[operand]));
        }
        let outputs = network.outputs.iter().map(|output| output.is_some_and(|at| values[at]));
        assert!(outputs.eq((0..matrix.row_count()).map(|row| matrix.get(row, column))));
    }
}

#[test]
fn every_setting_gives_a_right_network_within_its_bound() {
    let mut rng = Rng::with_seed(1);
    for (_, goal, target) in iproduct!(0..60, GOALS, TARGETS) {
        let matrix = random_matrix(&mut rng, 12, 14);
        let arrival = random_arrival(&matrix, &mut rng);
        let (gates, cells) = (Timing::gates(&arrival), Timing::cells(target, &arrival));
        let spare = [None, None, Some(0), Some(1), Some(50)][rng.u32(..5) as usize];
        let max_depth = spare.map(|spare| gates.least_depth(&matrix) + spare);
        let problem = Problem { arrival, max_depth, ..Problem::new(&matrix) };
        let network = optimize(&problem, &settings(goal, target, 1)).unwrap();

        assert_computes(&network, &matrix);
        assert!(network.gates.iter().all(|gate| gate.len() <= target.fan_in()));
        assert!(!network.use_counts()[network.input_count..].contains(&0));
        assert!(max_depth.is_none_or(|bound| gates.depth(&network) <= bound));
        if goal == Goal::Delay && (max_depth.is_none() || target == Target::Asic) {
            assert_eq!(cells.depth(&network), cells.least_depth(&matrix));
        }
    }
}

#[test]
fn tiles_and_tables_keep_the_least_depth() {
    let mut rng = Rng::with_seed(2);
    for (_, target) in iproduct!(0..20, TARGETS) {
        let matrix = random_matrix(&mut rng, 60, 60);
        let arrival: Vec<u32> = (0..matrix.column_count()).map(|_| rng.u32(..3)).collect();
        let timing = Timing::cells(target, &arrival);
        let least = timing.least_depth(&matrix);
        let tile = Tile { height: rng.u32(1..20) as usize, width: rng.u32(1..40) as usize };
        let deep = share(&matrix, &timing, None, tile, &mut rng);
        for network in [
            share(&matrix, &timing, Some(least), tile, &mut rng),
            tables::tabulate(&matrix, &timing, Some(least)),
            hasten::hasten(&deep, &timing, least),
        ] {
            assert_computes(&network, &matrix);
            assert_eq!(timing.depth(&cover::split(&network, &timing)), least);
        }
    }
}

#[test]
fn distances_solve_tall_and_wide_matrices() {
    // With every form of 6 inputs wanted, each costs one gate.
    let tall = matrix(6, &(1..64).collect::<Vec<_>>());
    for (matrix, least) in [(tall.transposed(), 57 + 63 - 6), (tall, 57)] {
        let network = distance::approach(&matrix, u64::MAX, &mut Rng::with_seed(3)).unwrap();
        assert_computes(&network, &matrix);
        assert_eq!(network.xor_count(), least);
        assert!(distance::approach(&matrix, 100, &mut Rng::with_seed(3)).is_none());
    }
}

#[test]
fn a_transposed_network_computes_the_transposed_matrix() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..50 {
        let matrix = random_matrix(&mut rng, 10, 10);
        let network = optimize(&Problem::new(&matrix), &Settings::default()).unwrap();
        assert_computes(&transpose::transposed(&network), &matrix.transposed());
    }
}

#[test]
fn the_check_sees_one_wrong_operand_in_any_strip_of_columns() {
    let matrix = BitMatrix::from_fn(3, 700, |row, column| column % 3 != row);
    let right = XorNetwork::textbook(&matrix);
    assert_eq!(right.matrix(), matrix);
    for operand in [0, 200, 465] {
        let mut wrong = right.clone();
        wrong.gates[1].remove(operand);
        let problem = Problem { hints: vec![wrong], ..Problem::new(&matrix) };
        assert!(optimize(&problem, &Settings::default()).is_err());
    }
}

#[test]
fn cancellation_beats_every_network_without_it() {
    // Boyar and Peralta's example, which takes 5 gates if nothing may cancel.
    let matrix = matrix(4, &[0b0011, 0b0111, 0b1111, 0b1110]);
    assert_eq!(solve(&Problem::new(&matrix), settings(Goal::Area, Target::Asic, 1)).0, 4);
}

#[test]
fn each_goal_picks_its_own_point() {
    // Prefix sums: a chain is the smallest network, and a level more than the least saves much.
    let matrix = BitMatrix::from_fn(64, 64, |row, column| column <= row);
    let [balanced, area, delay] =
        GOALS.map(|goal| solve(&Problem::new(&matrix), settings(goal, Target::Asic, 1)));
    assert_eq!((area, delay.1), ((63, 63), 6));
    assert!(balanced.0 * (balanced.1 as usize) < delay.0 * 6, "{balanced:?} {delay:?}");
}

#[test]
fn a_late_input_joins_last() {
    let matrix = matrix(5, &[0b11111, 0b11101]);
    let problem = Problem { arrival: vec![0, 0, 0, 0, 2], ..Problem::new(&matrix) };
    assert_eq!(solve(&problem, settings(Goal::Delay, Target::Asic, 1)), (6, 3));
    assert_eq!(solve(&problem, settings(Goal::Area, Target::Asic, 1)), (4, 4));
}

#[test]
fn a_bound_below_the_minimum_is_refused_by_name() {
    let matrix = aes_mix_columns();
    let problem = Problem { max_depth: Some(2), ..Problem::new(&matrix) };
    for effort in [0, 1] {
        let error = optimize(&problem, &settings(Goal::Area, Target::Asic, effort)).unwrap_err();
        assert!(error.downcast::<Refusal>().unwrap().cause.ends_with("minimum depth of 3"));
    }
}

#[test]
fn public_matrices_stay_small() {
    let (aes, crc) = (aes_mix_columns(), crc_32());
    let at_depth_3 = Problem { max_depth: Some(3), ..Problem::new(&aes) };
    assert_eq!(solve(&at_depth_3, settings(Goal::Area, Target::Asic, 0)), (152, 3));
    for (problem, goal, target, most_cells, most_levels) in [
        (&at_depth_3, Goal::Area, Target::Asic, 103, 3),
        (&Problem::new(&aes), Goal::Area, Target::Asic, 97, u32::MAX),
        (&Problem::new(&aes), Goal::Balanced, Target::Lut4, 48, 2),
        (&Problem::new(&crc), Goal::Balanced, Target::Asic, 200, 5),
        (&Problem::new(&crc), Goal::Balanced, Target::Lut6, 68, 2),
    ] {
        let (cells, levels) = solve(problem, settings(goal, target, 1));
        assert!(cells <= most_cells && levels <= most_levels, "{target:?}: {cells} at {levels}");
    }
}

#[test]
fn weighing_fan_out_shortens_the_delay() {
    let matrix = crc_32();
    let timing = Timing::gates(&[0; 32]);
    let delay = |goal| {
        let problem = Problem { max_depth: Some(5), ..Problem::new(&matrix) };
        let network = optimize(&problem, &settings(goal, Target::Asic, 1)).unwrap();
        delay::split(&network, &timing).1
    };
    assert!(delay(Goal::Balanced) < delay(Goal::Area));
}

#[test]
fn neither_a_hint_nor_more_effort_makes_it_worse() {
    let mut rng = Rng::with_seed(5);
    for (goal, target) in iproduct!(GOALS, TARGETS) {
        let matrix = BitMatrix::from_fn(7, 7, |_, _| rng.bool());
        let rank = |(cells, depth): (usize, u32)| match goal {
            Goal::Area => (cells, depth as usize),
            Goal::Balanced => (cells * depth as usize, 0),
            Goal::Delay => (depth as usize, cells),
        };
        let problem = Problem::new(&matrix);
        let ranks = [0, 1, 2].map(|effort| rank(solve(&problem, settings(goal, target, effort))));
        assert!(ranks[0] >= ranks[1] && ranks[1] >= ranks[2], "{ranks:?}");

        let hints = vec![optimize(&problem, &settings(goal, target, 2)).unwrap()];
        assert!(rank(solve(&Problem { hints, ..problem }, settings(goal, target, 1))) <= ranks[2]);
    }
}

#[test]
fn the_result_depends_on_the_seed_and_not_on_the_threads() {
    let matrix = aes_mix_columns();
    let run = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let settings = Settings { seed, ..Settings::default() };
        pool.install(|| optimize(&Problem::new(&matrix), &settings).unwrap())
    };
    let first = run(1, 0);
    assert_eq!(first, run(3, 0));
    assert_ne!(first, run(1, 1));
}
