//! What a check found of one property.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Passed,
    Failed,
    Proved,
    Refuted,
    Undecided,
}

impl Verdict {
    pub fn is_fault(self) -> bool {
        matches!(self, Verdict::Failed | Verdict::Refuted)
    }
}

/// One case of `verify` or one property of `prove`, as far as one shard goes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finding {
    pub module: String,
    pub property: String,
    pub verdict: Verdict,
    /// The method, and what it covered. Shards that say the same are quoted once.
    pub how: String,
}
