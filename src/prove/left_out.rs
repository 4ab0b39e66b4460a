//! The promises of a header or of a family's page that are not properties.

use super::levels::has_every_syndrome;
use crate::codes::claims::{Claims, Data, DataOnFailure, Role};
use crate::design::spec::Subject;

/// What a proof of this code does not cover, as phrases that complete "left out: ...".
pub fn left_out(subject: &Subject) -> Vec<&'static str> {
    const FAILED_DATA: &str = "data_o under uncorrectable_o";
    let Some(code) = subject.code() else { return Vec::new() };
    let Claims::Levels(claims) = code.claims() else {
        let lane = Claims::of_lane(code).map_or(code, |(lane, ..)| lane);
        return DataOnFailure::of(lane).map_or(vec![FAILED_DATA], |_| Vec::new());
    };
    let guarantee = code.guarantee();
    let has_role = |role| claims.checks.iter().any(|check| check.role == role);
    let is_open = claims.repaired > 0 && !has_every_syndrome(&claims, guarantee.erasures);
    let is_systematic = matches!(claims.data, Data::Cells(_));
    let gaps = [
        (is_open, FAILED_DATA),
        (
            is_open && is_systematic && !guarantee.strict,
            "which words beyond the guarantee are flagged",
        ),
        (has_role(Role::Later), "the upper code's part of syndrome_o after an error"),
        (has_role(Role::Spare), "errors in spare symbols on top of the guarantee"),
    ];
    gaps.into_iter().filter_map(|(applies, gap)| applies.then_some(gap)).collect()
}
