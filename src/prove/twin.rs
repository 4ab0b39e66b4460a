//! Shows that two modules of nearly the same gates have the same output, by SAT sweeping.
//!
//! The second module is copied onto the first, gate by gate. Where a new node agrees with one of
//! the first on some random inputs, SAT is asked whether the two are equal, and if so the new node
//! is replaced by the old. The logic behind it then merges by construction, so each question stays
//! small. The samples only choose the questions: every replacement is proved.

use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::circuit::Circuit;
use super::graph::{Cut, Graph, Lit, Node};
use super::solve::{Effort, decide};
use crate::support::tool::Deadline;

/// The numbers of gates behind two nodes within which they are compared, in turn.
const WINDOWS: [usize; 3] = [12, 100, 600];
/// Of the nodes that behave alike, so many of the nearest in depth are tried.
const CANDIDATES: usize = 3;

/// A node's values on some inputs. Nodes that differ here need no closer look.
type Sample = [u64; 16];

struct Sweeper {
    graph: Graph,
    samples: Vec<Sample>,
    depths: Vec<u32>,
    rng: fastrand::Rng,
}

/// Whether the output `port` is the same function in both.
pub fn are_equal(first: &Circuit, second: &Circuit, port: &str, deadline: Deadline) -> bool {
    let (graph, expected) = first.graph.excerpt(first.output(port));
    let mut sweeper = Sweeper {
        graph,
        samples: Vec::new(),
        depths: Vec::new(),
        rng: fastrand::Rng::with_seed(0),
    };
    sweeper.sample_new_nodes();
    let mut alike: FxHashMap<Sample, Vec<Lit>> = FxHashMap::default();
    for node in 0..sweeper.samples.len() {
        let lit = sweeper.with_standard_sign(Lit::of(node));
        alike.entry(sweeper.sample(lit)).or_default().push(lit);
    }

    let known_nodes = sweeper.samples.len();
    let mut copies = vec![Lit::FALSE; second.graph.nodes().len()];
    let copy_of = |copies: &[Lit], lit: Lit| copies[lit.node()].inverted_if(lit.is_inverted());
    for node in second.graph.cone(second.output(port)).ones() {
        let mut copy = match second.graph.nodes()[node] {
            Node::False => Lit::FALSE,
            Node::Input(variable) => sweeper.graph.input(variable as usize),
            Node::Tap(a) => copy_of(&copies, a),
            Node::And(a, b) => sweeper.graph.and(copy_of(&copies, a), copy_of(&copies, b)),
            Node::Xor(a, b) => sweeper.graph.xor(copy_of(&copies, a), copy_of(&copies, b)),
        };
        sweeper.sample_new_nodes();
        if copy.node() >= known_nodes && !deadline.has_passed() {
            let own = sweeper.with_standard_sign(copy);
            let distance =
                |other: &&Lit| sweeper.depths[other.node()].abs_diff(sweeper.depths[own.node()]);
            let candidates = alike.get(&sweeper.sample(own)).into_iter().flatten();
            let mut candidates = candidates.k_smallest_by_key(CANDIDATES, distance);
            if let Some(twin) = candidates.find(|&&other| sweeper.are_equal(own, other, deadline)) {
                copy = twin.inverted_if(own != copy);
            }
        }
        copies[node] = copy;
    }
    let mut pairs = second.output(port).iter().map(|&bit| copy_of(&copies, bit)).zip(expected);
    pairs.all(|(found, expected)| found == expected || sweeper.are_equal(found, expected, deadline))
}

impl Sweeper {
    fn sample(&self, lit: Lit) -> Sample {
        self.samples[lit.node()].map(|word| if lit.is_inverted() { !word } else { word })
    }

    /// The literal or its inverse, whichever is 0 on the first sample. A node and its inverse thus
    /// meet under one key.
    fn with_standard_sign(&self, lit: Lit) -> Lit {
        lit.inverted_if(self.sample(lit)[0] & 1 == 1)
    }

    fn sample_new_nodes(&mut self) {
        for index in self.samples.len()..self.graph.nodes().len() {
            let node = self.graph.nodes()[index];
            let join = |a, b, gate: fn(u64, u64) -> u64| {
                let (a, b) = (self.sample(a), self.sample(b));
                std::array::from_fn(|word| gate(a[word], b[word]))
            };
            let sample = match node {
                Node::False => Sample::default(),
                Node::Tap(a) => self.sample(a),
                Node::And(a, b) => join(a, b, |a, b| a & b),
                Node::Xor(a, b) => join(a, b, |a, b| a ^ b),
                // Inputs that are mostly ones, or mostly zeros, reach the top bits of the sums.
                Node::Input(_) => std::array::from_fn(|word| {
                    let ones = (0..=word / 2 % 4).fold(0, |ones, _| ones | self.rng.u64(..));
                    if word % 2 == 0 { ones } else { !ones }
                }),
            };
            self.samples.push(sample);
            self.depths
                .push(node.operands().map(|lit| self.depths[lit.node()] + 1).max().unwrap_or(0));
        }
    }

    /// Whether the two are proved equal. Only the last few gates behind them are looked at, and
    /// what enters those is taken as free. That allows more inputs than can occur, so a proof is
    /// sound, though some equal pairs are missed.
    fn are_equal(&self, a: Lit, b: Lit, deadline: Deadline) -> bool {
        WINDOWS.iter().any(|&size| {
            let deepest = |lit: Lit| (self.depths[lit.node()], lit.node());
            let mut edge = BinaryHeap::from([deepest(a), deepest(b)]);
            for _ in 0..size {
                let Some(&(depth @ 1.., node)) = edge.peek() else { break };
                while edge.peek() == Some(&(depth, node)) {
                    edge.pop();
                }
                edge.extend(self.graph.nodes()[node].operands().map(deepest));
            }
            let mut window = Graph::new(0);
            let free = edge
                .into_iter()
                .map(|(_, node)| node)
                .unique()
                .map(|node| (node, window.fresh(1)[0]));
            let cut: Cut = free.collect();
            let pair =
                window.copy(&self.graph, &[a, b], &cut, |_, _| unreachable!("the cut is complete"));
            let differ = window.xor(pair[0], pair[1]);
            decide(&window, differ, Effort::until(deadline).brief()).is_never()
        })
    }
}
