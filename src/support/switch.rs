//! Switches that were added after the first release.

use serde::Serializer;

/// Serialises `false` as "not given", which a manifest leaves out. So a design that does not use
/// the switch still opens in a version that does not know it.
pub fn absent_if_off<S: Serializer>(is_on: &bool, serializer: S) -> Result<S::Ok, S::Error> {
    if *is_on { serializer.serialize_bool(true) } else { serializer.serialize_none() }
}
