//! Tests on the syndrome, in groups of rows that suit the target.

use itertools::Itertools;

use crate::hardware::circuits::Predecoder;
use crate::hardware::netlist::{Builder, Net};
use crate::math::Bits;
use crate::xor::Target;

pub struct SyndromeTests<'a> {
    b: &'a Builder,
    syndrome: &'a [Net],
    predecoder: Predecoder<'a>,
    /// The rows that the tests read, in groups that are each decoded once.
    groups: Vec<Vec<usize>>,
}

impl<'a> SyndromeTests<'a> {
    pub fn new(b: &'a Builder, syndrome: &'a [Net], rows: &[usize]) -> Self {
        let ends = match b.settings().target {
            Target::Asic => vec![0, syndrome.len() / 2, rows.len()],
            // The last LUT has room for three beside the data bit.
            Target::Lut4 | Target::Lut6 => (0..=3).map(|i| (i * rows.len()).div_ceil(3)).collect(),
        };
        let groups = ends.into_iter().tuple_windows().map(|(from, to)| rows[from..to].to_vec());
        let predecoder = Predecoder::of_bits(b, syndrome).naming_up_to(usize::MAX);
        Self { b, syndrome, predecoder, groups: groups.collect() }
    }

    /// Whether the syndrome equals `column`.
    pub fn equals(&self, column: &Bits) -> Net {
        self.agrees(column, |_| true)
    }

    /// Whether the syndrome has a one wherever `column` has.
    pub fn covers(&self, column: &Bits) -> Net {
        self.agrees(column, |row| column.get(row))
    }

    fn agrees(&self, column: &Bits, is_tested: impl Fn(usize) -> bool) -> Net {
        let literals = |rows: &Vec<usize>| {
            let tested = rows.iter().filter(|&&row| is_tested(row));
            tested.map(|&row| (row, column.get(row))).collect_vec()
        };
        let groups = self.groups.iter().map(literals).filter(|group| !group.is_empty());
        if self.b.settings().is_textbook() {
            let (rows, values): (Vec<_>, Vec<_>) = groups.flatten().unzip();
            let tested = self.b.concat(&rows.iter().map(|&row| self.syndrome[row]).collect_vec());
            return self.b.equal(tested, self.b.constant(Bits::from_fn(rows.len(), |i| values[i])));
        }
        // The two largest groups go first: their AND is too wide to become a LUT of its own.
        groups.fold(self.b.constant(true.into()), |all, group| {
            self.b.and(all, self.predecoder.all_hold(&group))
        })
    }

    /// Whether the syndrome equals any of `columns`.
    pub fn equals_any(&self, columns: &[Bits]) -> Net {
        let rows = self.groups.concat();
        // A truth table would be far larger than the list.
        if self.b.settings().is_textbook() || rows.len() > columns.len().ilog2() as usize + 5 {
            return self.b.or_all(&columns.iter().map(|column| self.equals(column)).collect_vec());
        }
        let mut table = vec![false; 1 << rows.len()];
        for column in columns {
            table[rows.iter().rfold(0, |at, &row| 2 * at + usize::from(column.get(row)))] = true;
        }
        self.function(&table, &rows, self.syndrome.len() / 2)
    }

    /// The function of `rows` with this truth table. Laid out as a grid, with the first `low` rows
    /// along one side, its ones or its zeros are an OR of rectangles: one for each distinct line.
    fn function(&self, table: &[bool], rows: &[usize], low: usize) -> Net {
        let b = self.b;
        for value in [true, false] {
            let restore = |net| if value { net } else { b.not(net) };
            match table.iter().positions(|&entry| entry == value).at_most_one() {
                Ok(None) => return b.constant((!value).into()),
                Ok(Some(only)) if !rows.is_empty() => {
                    let literal = |(bit, &row): (usize, &usize)| (row, only >> bit & 1 == 1);
                    let literals = rows.iter().enumerate().map(literal).collect_vec();
                    return restore(self.predecoder.all_hold(&literals));
                }
                _ => {}
            }
        }
        let covers = [true, false].into_iter().cartesian_product([true, false]);
        let covers = covers.map(|(value, by_low)| (value, rectangles(table, low, value, by_low)));
        let (value, cover) = covers.min_by_key(|cover| cover.1.len()).expect("there are four");
        let side = |table: &[bool], rows: &[usize]| self.function(table, rows, rows.len() / 2);
        let inside = |[across, down]: &[Vec<bool>; 2]| {
            b.and(side(across, &rows[..low]), side(down, &rows[low..]))
        };
        let any = b.or_all(&cover.iter().map(inside).collect_vec());
        if value { any } else { b.not(any) }
    }
}

/// Disjoint rectangles that cover the entries equal to `value`, each as a set of the index's `low`
/// bits and a set of its other bits. Each pattern of one side is in at most one rectangle.
fn rectangles(table: &[bool], low: usize, value: bool, by_low: bool) -> Vec<[Vec<bool>; 2]> {
    let sizes = [1 << low, table.len() >> low];
    let (keys, length) = if by_low { (sizes[0], sizes[1]) } else { (sizes[1], sizes[0]) };
    let index = |key: usize, at: usize| if by_low { at << low | key } else { key << low | at };
    let line = |key| (0..length).map(|at| table[index(key, at)] == value).collect_vec();
    let lines = (0..keys).map(line).collect_vec();
    let rectangle = |line: &Vec<bool>| {
        let keys = lines.iter().map(|other| other == line).collect();
        if by_low { [keys, line.clone()] } else { [line.clone(), keys] }
    };
    lines.iter().filter(|line| line.contains(&true)).unique().map(rectangle).collect()
}
