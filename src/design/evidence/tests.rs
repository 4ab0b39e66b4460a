use super::Verdict::{Proved, Refuted, Undecided};
use super::*;

fn record(shard: &str, verdict: Verdict) -> Record {
    let finding = Finding { module: "m".into(), property: "p".into(), verdict, how: "SAT".into() };
    Record {
        format: FORMAT,
        generator: String::new(),
        name: "d".into(),
        command: "prove".into(),
        simulator: None,
        shard: shard.parse().unwrap(),
        settings: String::new(),
        digest: "now".into(),
        findings: vec![finding],
        folder: PathBuf::new(),
        former_digest: None,
    }
}

fn verdicts(records: &[Record]) -> String {
    let basis =
        Basis { digest: "now".into(), former_digest: None, is_as_generated: true, modules: vec![] };
    let rows = summary::rows(records, &basis);
    rows.iter().map(|row| row[3].as_str().unwrap()).collect::<Vec<_>>().join(", ")
}

#[test]
fn a_property_is_proved_only_by_every_shard_of_one_split() {
    let (first, second) = (record("1/2", Proved), record("2/2", Proved));
    let with = |other: Record| verdicts(&[first.clone(), other]);
    assert_eq!(with(second.clone()), "proved");
    assert_eq!(with(first.clone()), "incomplete");
    assert_eq!(with(record("2/3", Proved)), "incomplete");
    assert_eq!(with(second.clone().with_settings("other".into())), "incomplete");
    assert_eq!(with(Record { generator: "other".into(), ..second.clone() }), "incomplete");
    assert_eq!(with(Record { findings: Vec::new(), ..second.clone() }), "incomplete");
    assert_eq!(with(Record { digest: "then".into(), ..second }), "incomplete, out of date");
    assert_eq!(with(record("2/2", Undecided)), "undecided");
    assert_eq!(with(record("2/2", Refuted)), "refuted");
}

#[test]
fn a_fault_outweighs_a_proof_and_a_proof_outweighs_the_rest() {
    let with = |other: Record| verdicts(&[record("1/1", Proved), other]);
    assert_eq!(with(record("2/3", Refuted)), "refuted");
    assert_eq!(with(record("2/3", Undecided)), "proved");
    assert_eq!(with(Record { digest: "then".into(), ..record("2/3", Refuted) }), "proved");

    let refuted = record("1/1", Refuted);
    assert!(refuted.outweighs(&record("1/1", Undecided)));
    assert!(!refuted.outweighs(&Record { digest: "mended".into(), ..record("1/1", Proved) }));
}
