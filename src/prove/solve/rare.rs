//! Tries the words that a function compares its inputs with.
//!
//! Logic such as `code_i == 39'h2092092200` is true on one word, which random inputs never hit
//! and which SAT does not find among adders. It shows in the graph as a wide AND of inputs.

use itertools::Itertools;

use crate::math::Bits;
use crate::prove::graph::{Graph, Lit, Node};

/// Random simulation reaches narrower comparisons, or nearly so.
const MIN_COMPARED_BITS: usize = 10;
/// Each try evaluates the whole graph.
const MAX_TRIES: usize = 64;

/// An assignment that makes `root` true, if one of the widest comparisons gives one.
pub fn find(graph: &Graph, root: Lit) -> Option<Bits> {
    let nodes = graph.nodes();
    // For each node, the inputs that its own tree of ANDs fixes when it is true. A tree counts as
    // a comparison only at its top.
    let (mut fixed, mut is_top) = (vec![0usize; nodes.len()], vec![true; nodes.len()]);
    for node in graph.cone(&[root]).ones() {
        let Node::And(a, b) = nodes[node] else { continue };
        for operand in [a, b] {
            fixed[node] = fixed[node].saturating_add(match nodes[operand.node()] {
                Node::Input(_) => 1,
                _ if operand.is_inverted() => 0,
                _ => fixed[operand.node()],
            });
            is_top[operand.node()] &= operand.is_inverted();
        }
    }
    let tops = (0..nodes.len()).filter(|&node| is_top[node] && fixed[node] >= MIN_COMPARED_BITS);
    let mut words =
        tops.k_largest_by_key(MAX_TRIES, |&node| fixed[node]).map(|node| word_of(graph, node));
    words.find(|word| graph.evaluate(&[root], word).get(0))
}

/// The inputs that the ANDs below `top` need at 1. All others are 0.
fn word_of(graph: &Graph, top: usize) -> Bits {
    let (mut word, mut seen) = (Bits::zeros(graph.variable_count()), Bits::zeros(top + 1));
    let mut waiting = vec![Lit::of(top)];
    while let Some(lit) = waiting.pop() {
        if !lit.is_inverted() && !seen.get(lit.node()) {
            seen.set(lit.node(), true);
            match graph.nodes()[lit.node()] {
                Node::Input(variable) => word.set(variable as usize, true),
                Node::And(a, b) => waiting.extend([a, b]),
                _ => {}
            }
        }
    }
    word
}
