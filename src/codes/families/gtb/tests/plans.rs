//! Group testing.

use itertools::{Itertools, iproduct};
use sha2::{Digest, Sha256};

use crate::codes::families::gtb::{Diagnosis, TestPlan};
use crate::math::sampling::random_subset;

/// The tests that hold at least `least` of the objects.
fn holding(plan: &TestPlan, objects: &[usize], least: usize) -> Vec<usize> {
    let held = |test: &Vec<usize>| objects.iter().filter(|o| test.binary_search(o).is_ok()).count();
    plan.tests().iter().positions(|test| held(test) >= least).collect()
}

fn assert_found(plan: &TestPlan, faulty: Vec<usize>, neutralised: Vec<usize>) {
    let mut positive = vec![false; plan.tests().len()];
    holding(plan, &faulty, 1).into_iter().for_each(|test| positive[test] = true);
    neutralised.iter().for_each(|&test| positive[test] = false);
    assert_eq!(plan.find(&positive), Some(Diagnosis { faulty, neutralised }));
}

#[test]
fn every_faulty_set_is_found_under_every_neutralisation() {
    for (objects, most) in [(1, 1), (2, 2), (200, 1), (16, 2), (60, 2), (81, 2), (25, 3), (14, 4)] {
        let [plain, robust] = [false, true].map(|n| TestPlan::new(objects, most, n).unwrap());
        for faulty in (0..=most).flat_map(|count| (0..objects).combinations(count)) {
            assert_found(&plain, faulty.clone(), Vec::new());
            for neutralised in holding(&robust, &faulty, 2).into_iter().powerset() {
                assert_found(&robust, faulty.clone(), neutralised);
            }
        }
    }
}

#[test]
fn long_plans_survive_the_neutralisation_of_every_shared_test() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (objects, most) in [(5000, 2), (5000, 3), (3000, 10)] {
        let plan = TestPlan::new(objects, most, true).unwrap();
        for _ in 0..100 {
            let faulty = random_subset(objects, most, &mut rng).into_iter().sorted().collect_vec();
            assert_found(&plan, faulty.clone(), holding(&plan, &faulty, 2));
        }
    }
}

#[test]
fn results_that_no_small_set_gives_are_not_explained() {
    let plan = TestPlan::new(9, 2, true).unwrap();
    let results = (0..9).map(|_| [false, true]).multi_cartesian_product();
    // No faulty object, 9 single ones, and 36 pairs of which 27 share a test.
    assert_eq!(results.filter_map(|results| plan.find(&results)).count(), 1 + 9 + 36 + 27);
}

/// Results are read long after their plan was printed. Never accept a new snapshot.
#[test]
fn the_plans_are_pinned() {
    let mut digest = Sha256::new();
    let line = |(objects, most, neutralisation)| {
        let plan = TestPlan::new(objects, most, neutralisation).unwrap();
        digest.update(format!("{:?}", plan.tests()));
        format!("{objects} {most} {neutralisation}: {} tests", plan.tests().len())
    };
    let lines = iproduct!([16, 100, 1000], [1, 2, 3, 5], [false, true]).map(line).join("\n");
    let digest = digest.finalize().iter().map(|byte| format!("{byte:02x}")).join("");
    insta::assert_snapshot!(format!("{lines}\n{digest}"));
}
