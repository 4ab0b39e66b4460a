//! How many erasure patterns a code recovers, by their size and their number of clusters.
//!
//! A cluster is a run of neighbouring columns. The ends of the array are not neighbours.

use itertools::Itertools;

use super::index_array::IndexArray;
use super::monomials::{MAX_REDUNDANCY, Monomials};
use crate::math::binomial;

pub struct Census {
    column_count: usize,
    redundancy: usize,
    /// The patterns that are not recovered, by size and clusters.
    failures: [[u64; MAX_REDUNDANCY + 1]; MAX_REDUNDANCY + 1],
    /// The first of them, if there is one.
    pub first_failure: Option<Vec<usize>>,
}

/// `columns` are ascending.
pub fn cluster_count(columns: &[usize]) -> usize {
    columns.chunk_by(|a, b| a + 1 == *b).count()
}

impl Census {
    fn without_failures(column_count: usize, redundancy: usize) -> Self {
        Self { column_count, redundancy, failures: Default::default(), first_failure: None }
    }

    fn add_failure(&mut self, columns: &[usize]) {
        self.failures[columns.len()][cluster_count(columns)] += 1;
        self.first_failure.get_or_insert_with(|| columns.to_vec());
    }

    /// By the rank of every pattern over the ring.
    pub fn of_matrix(matrix: &Monomials) -> Self {
        let mut census = Self::without_failures(matrix.columns.len(), matrix.row_count());
        matrix.for_each_dependent_set(|columns| census.add_failure(columns));
        census
    }

    /// By rank over GF(2), for an array that a shift by `period` columns maps to itself.
    pub fn of_shifted_array(array: &IndexArray, period: usize) -> Self {
        let (count, redundancy) = (array.column_count(), array.redundancy());
        let mut census = Self::without_failures(count, redundancy);
        for size in 1..=redundancy {
            let lowest = (0..count).combinations(size).take_while(|columns| columns[0] < period);
            for columns in lowest.filter(|columns| !array.recovers(columns)) {
                for shift in (0..count - columns[size - 1]).step_by(period) {
                    census.add_failure(&columns.iter().map(|column| column + shift).collect_vec());
                }
            }
        }
        census
    }

    pub fn redundancy(&self) -> usize {
        self.redundancy
    }

    /// Each size up to the redundancy, with each number of clusters that fits the array.
    pub fn classes(&self) -> impl Iterator<Item = (usize, usize)> {
        let all = (1..=self.redundancy).flat_map(|size| (1..=size).map(move |runs| (size, runs)));
        all.filter(|&(size, clusters)| self.patterns(size, clusters) > 0)
    }

    /// The ways to cut `size` into runs, times the ways to put those into the survivors' gaps.
    pub fn patterns(&self, size: usize, clusters: usize) -> u64 {
        let ways = |n, k| binomial(n, k).expect("arrays are small") as u64;
        ways(size - 1, clusters - 1) * ways(self.column_count - size + 1, clusters)
    }

    pub fn recovered(&self, size: usize, clusters: usize) -> u64 {
        self.patterns(size, clusters) - self.failures[size][clusters]
    }

    pub fn recovers_all(&self, size: usize, clusters: usize) -> bool {
        self.failures[size][clusters] == 0
    }

    /// The most columns that are recovered wherever they lie.
    pub fn always_recovered(&self) -> usize {
        let failing = self.classes().find(|&(size, clusters)| !self.recovers_all(size, clusters));
        failing.map_or(self.redundancy, |(size, _)| size - 1)
    }

    pub fn is_mds(&self) -> bool {
        self.first_failure.is_none()
    }
}
