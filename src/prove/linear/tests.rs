use std::collections::BTreeMap;

use itertools::iproduct;

use super::LinearCode;
use crate::codes::{Expect, Promises, families};
use crate::design::spec::Spec;

/// Beside the families' examples, designs with the claims that those lack.
const DESIGNS: [&str; 7] = [
    "hsiao --data-bits 16 --flags fast --invert",
    "rs --data-symbols 6 --symbol-bits 4 --correct 2 --detect 5 --erasures",
    "rs --data-symbols 6 --symbol-bits 4 --correct 1 --detect 2",
    "gtb --data-symbols 9 --symbol-bits 2 --correct 2 --erasures",
    "gtb --data-symbols 9 --symbol-bits 2 --correct 3 --extra-blocks 0",
    "rc --prime 5 --symbol-bits 1",
    "evenodd --prime 5 --redundancy 3 --symbol-bits 1 --erased 1",
];

/// What the properties prove, by the numbers of erasures and errors.
fn proved(code: &LinearCode) -> BTreeMap<(usize, usize), Expect> {
    let mut proved = BTreeMap::from([((0, 0), Expect::Recovered)]);
    for (counts, expect) in [
        (code.corrected_counts(), Expect::Recovered),
        (code.uncertain_counts(), Expect::NeverWrong),
        (code.flagged_counts(), Expect::Flagged),
    ] {
        proved.extend(counts.map(|errors| ((0, errors), expect)));
    }
    for class in code.erasure_classes() {
        let is_sure = class.0 <= code.guarantee.erasures;
        proved.insert(class, if is_sure { Expect::Recovered } else { Expect::NeverWrong });
    }
    let too_many = code.most_erasures() + 1..=code.shape.erasure_bits;
    let flagged = iproduct!(too_many, 0..=code.position_count());
    let flagged = flagged.chain(code.flagged_beside_erasures());
    proved.extend(flagged.map(|class| (class, Expect::Flagged)));
    proved
}

#[test]
fn the_prover_reads_each_guarantee_as_verification_and_analysis_do() {
    // An example that reads a file has no claims of its own.
    let examples = families().filter(|family| !family.example.ends_with(".txt"));
    let examples = examples.map(|family| format!("{} {}", family.name, family.example));
    for design in examples.chain(DESIGNS.map(String::from)) {
        let subject = Spec::from_arguments(design.split(' ')).unwrap().subject().unwrap();
        let codec = subject.codec().unwrap();
        let (guarantee, promises) = (codec.guarantee(), Promises::of(&*codec.code));
        let Some(code) = LinearCode::new(codec, &guarantee, &[]) else { continue };
        let proved = proved(&code);
        for class in iproduct!(0..=code.shape.erasure_bits, 0..=code.position_count()) {
            // Which successes raise `corrected_o` is no matter of the counts to the prover.
            let promised = match promises.expect(class.1, class.0) {
                expect if expect.is_right() => Expect::Recovered,
                expect => expect,
            };
            let proved = proved.get(&class).copied().unwrap_or(Expect::Anything);
            assert_eq!(promised, proved, "{design}: (erasures, errors) = {class:?}");
        }
    }
}
