use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::prove::words::number;

/// More than one window of the local merge, and more than one run of the simulator.
const VARIABLES: usize = 11;

fn unhurried() -> Effort<'static> {
    Effort::until(Deadline::after(std::time::Duration::MAX))
}

/// A function with much that cancels, and its truth table, worked out beside the graph.
fn random_function(rng: &mut Rng) -> (Graph, Lit, Bits) {
    let mut graph = Graph::new(0);
    let table = |variable| Bits::from_fn(1 << VARIABLES, |row| row >> variable & 1 == 1);
    let mut signals =
        graph.fresh(VARIABLES).into_iter().zip((0..VARIABLES).map(table)).collect_vec();
    let gates = rng.usize(5..60);
    for gate in 0..gates {
        let is_last_few = gate + 6 >= gates;
        let newest = if is_last_few { signals.len() - 1 } else { rng.usize(..signals.len()) };
        let [(a, a_table), (b, b_table)] =
            [newest, rng.usize(..signals.len())].map(|index| &signals[index]);
        let (inverts, is_and) = (rng.bool(), is_last_few || rng.u8(..3) == 0);
        let value = |row| match (a_table.get(row), b_table.get(row) != inverts) {
            (a, b) if is_and => a && b,
            (a, b) => a != b,
        };
        let (a, b) = (*a, b.inverted_if(inverts));
        let signal = if is_and { graph.and(a, b) } else { graph.xor(a, b) };
        signals.push((signal, Bits::from_fn(1 << VARIABLES, value)));
    }
    let (root, table) = signals.pop().unwrap();
    (graph, root, table)
}

#[test]
fn every_method_agrees_with_the_truth_table() {
    let (mut rng, mut never, mut ruled_out) = (Rng::with_seed(1), 0, 0);
    for _ in 0..400 {
        let (graph, root, table) = random_function(&mut rng);
        let (merged, merged_root) = merge_local(&graph, root);
        let normal = normalise(&graph, root, |_| None).unwrap();
        for row in (0..16).map(|_| rng.usize(..1 << VARIABLES)).chain(table.ones().take(16)) {
            let assignment = Bits::from_u64(VARIABLES, row as u64);
            assert_eq!(merged.evaluate(&[merged_root], &assignment).get(0), table.get(row));
            assert_eq!(normal.graph.evaluate(&[normal.root], &assignment).get(0), table.get(row));
        }
        let program = Program::new(&graph, root);
        let is_ruled_out = Propagator::new(&program).rules_out(|_| None);
        assert!(!is_ruled_out || table.is_zero());
        ruled_out += usize::from(is_ruled_out && root != Lit::FALSE);
        for answer in [
            decide(&graph, root, unhurried()),
            sat::solve(&graph, root, unhurried()),
            exhaust(Simulator::new(&program), unhurried()),
            diagram::solve(&graph, root, unhurried()),
        ] {
            match answer {
                Answer::Never(_) => assert!(table.is_zero()),
                Answer::When(found) => assert!(table.get(found.field(0, VARIABLES) as usize)),
                Answer::Unknown => panic!("there was no limit"),
            }
        }
        never += usize::from(table.is_zero());
    }
    assert!((40..360).contains(&never), "{never} of the functions are never true");
    assert!(ruled_out > 5, "{ruled_out}");
}

#[test]
fn arithmetic_agrees_with_that_of_integers() {
    let mut graph = Graph::new(0);
    let (a, b) = (graph.fresh(4), graph.fresh(3));
    let (difference, is_less) = graph.subtract(&a, &b);
    let words = [
        graph.sum([a.clone(), b.clone(), number(9)]),
        difference,
        vec![is_less],
        vec![graph.at_most(&a, 10)],
        graph.sum_modulo([b.clone(), number(7), b], 11),
        graph.look_up(&a, &|key| key * key % 13),
        graph.exactly(&a, 4),
    ];
    for (a, b) in (0..16u64).cartesian_product(0..8u64) {
        let value = |word: &Vec<Lit>| {
            graph.evaluate(word, &Bits::from_u64(7, a | b << 4)).field(0, word.len())
        };
        let expected = [
            a + b + 9,
            (a + 16 - b) % 16,
            (a < b).into(),
            (a <= 10).into(),
            (2 * b + 7) % 11,
            a * a % 13,
            1 << a.count_ones(),
        ];
        assert_eq!(words.each_ref().map(value), expected);
    }
}

#[test]
fn a_limit_gives_no_answer_rather_than_a_wrong_one() {
    // The same sums in two orders, which SAT cannot see.
    let mut graph = Graph::new(0);
    let words = (0..8).map(|_| graph.fresh(12)).collect_vec();
    let (forward, backward) = (graph.sum(words.clone()), graph.sum(words.into_iter().rev()));
    let differs = !graph.equal(&forward, &backward);
    let few = Effort { conflicts: 100, ..unhurried() };
    assert!(matches!(decide(&graph, differs, few), Answer::Unknown));
    let no_time = Effort::until(Deadline::after(std::time::Duration::ZERO));
    assert!(matches!(decide(&graph, differs, no_time), Answer::Unknown));
}

#[test]
fn diagrams_see_that_the_order_of_a_sum_does_not_matter() {
    let mut graph = Graph::new(0);
    let words = (0..8).map(|_| graph.fresh(6)).collect_vec();
    let (forward, backward) = (graph.sum(words.clone()), graph.sum(words.iter().cloned().rev()));
    let differs = !graph.equal(&forward, &backward);
    assert!(diagram::solve(&graph, differs, unhurried()).is_never());

    let word = Bits::from_u64(48, 0x1234_5678_9abc);
    let is_word = graph.equal(&words.concat(), &crate::prove::words::constant(&word));
    let faulty = graph.xor_words(&forward, &[is_word]);
    let differs = !graph.equal(&faulty, &backward);
    let answer = diagram::solve(&graph, differs, unhurried());
    assert!(matches!(answer, Answer::When(found) if found == word));
    assert_eq!(rare::find(&graph, differs), Some(word));
}

#[test]
fn an_xor_is_known_however_it_is_spelt() {
    let mut graph = Graph::new(2);
    for (a, b) in [false, true].into_iter().cartesian_product([false, true]) {
        let (x, y) = (graph.input(0).inverted_if(a), graph.input(1).inverted_if(b));
        let (only_x, only_y, sum) = (graph.and(x, !y), graph.and(y, !x), graph.xor(x, y));
        assert_eq!(graph.or(only_x, only_y), sum);
        assert_eq!([graph.xor(sum, x), graph.xor(!y, sum)], [y, !x]);
    }
}

#[test]
fn a_recall_ends_a_search_that_has_no_other_limit() {
    let mut graph = Graph::new(0);
    let words = (0..8).map(|_| graph.fresh(12)).collect_vec();
    let (forward, backward) = (graph.sum(words.clone()), graph.sum(words.into_iter().rev()));
    let differs = !graph.equal(&forward, &backward);
    let recall = OnceLock::from(Deadline::after(std::time::Duration::ZERO));
    assert!(matches!(decide(&graph, differs, unhurried().recalled_by(&recall)), Answer::Unknown));
}
