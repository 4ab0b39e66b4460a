//! Phrases that messages and headers share.

/// "1 bit error", "2 bit errors".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
