//! `--shard I/N`: one of N parts of a long run, for job arrays.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Part `number` of `count`, numbered from 1. The default is the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    number: u32,
    count: u32,
}

impl Shard {
    pub fn number(self) -> u32 {
        self.number
    }

    pub fn count(self) -> u32 {
        self.count
    }

    pub fn is_whole(self) -> bool {
        self.count == 1
    }

    /// What a shard's files have before their extension, such as `.2of8`. The whole has nothing.
    pub fn file_suffix(self) -> String {
        if self.is_whole() { String::new() } else { format!(".{}of{}", self.number, self.count) }
    }

    /// Cuts `0..items` into runs of nearly equal length.
    pub fn part_of(self, items: u64) -> Range<u64> {
        let cut = |parts: u32| (u128::from(items) * u128::from(parts)).div_ceil(self.count.into());
        cut(self.number - 1) as u64..cut(self.number) as u64
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self { number: 1, count: 1 }
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        match numbers {
            None => {
                Err("write two whole numbers as I/N, such as 2/8 for the second of eight".into())
            }
            Some((_, 0)) => Err("there must be at least one shard".into()),
            Some((number, count)) if (1..=count).contains(&number) => Ok(Self { number, count }),
            Some((_, count)) => Err(format!("the shards are numbered from 1 to {count}")),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    #[test]
    fn each_item_belongs_to_one_shard() {
        for (count, items) in iproduct!(1..9, 0..20) {
            let shards = || (1..=count).map(|number| Shard { number, count });
            assert!(shards().flat_map(|shard| shard.part_of(items)).eq(0..items));
        }
        assert_eq!(Shard { number: u32::MAX, count: u32::MAX }.part_of(u64::MAX).end, u64::MAX);
    }

    #[test]
    fn only_a_shard_that_exists_is_read() {
        assert_eq!("2/8".parse(), Ok(Shard { number: 2, count: 8 }));
        for text in ["", "2", "0/8", "9/8", "0/0", "-1/8", "1/2/3", "1/99999999999"] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}
