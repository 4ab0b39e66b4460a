use std::sync::Arc;

use anyhow::Result;

use super::*;
use crate::math::Bits;
use crate::xor::Settings;

/// A module with the clocks `clk_i` and `b_clk_i`, and four bits in and out at the first.
fn build(circuit: impl FnOnce(&Builder, Domain, Domain) -> Net) -> Result<Netlist> {
    let clock = |prefix| {
        let ports = [Port::clock(), Port::reset(Reset::AsyncLow, "")];
        ports.map(|port| port.prefixed(prefix).in_domain(prefix))
    };
    let word = |name| Port::new(name, 4, "").in_domain("");
    let interface = Interface {
        suffix: "test".into(),
        summary: String::new(),
        inputs: clock("").into_iter().chain(clock("b_")).chain([word("x_i")]).collect(),
        outputs: vec![word("y_o")],
        pipeline: None,
    };
    Builder::module(interface, Settings::default(), |b| {
        b.output("y_o", circuit(b, b.domain(""), b.domain("b_")));
        Ok(())
    })
}

#[track_caller]
fn refusal(circuit: impl FnOnce(&Builder, Domain, Domain) -> Net) -> String {
    format!("{:#}", build(circuit).err().expect("the netlist is accepted"))
}

/// Each lane's `y_o` for its values of `x_i`, after a cycle of reset.
fn run(netlist: &Netlist, lanes: &[Vec<u64>]) -> Vec<Vec<u64>> {
    let batch = |values: &Vec<u64>| {
        let words = std::iter::once(0b0101).chain(values.iter().map(|x| x << 4 | 0b1111));
        Batch { width: 8, words: words.collect() }
    };
    let outputs = Stepper::new(netlist, 1).run(&lanes.iter().map(batch).collect::<Vec<_>>());
    outputs.into_iter().map(|batch| batch.words[1..].to_vec()).collect()
}

fn accumulator(b: &Builder, domain: Domain) -> Net {
    let (x, sum) = (b.input("x_i"), b.register_from("sum_q", domain, Bits::from_u64(4, 9)));
    b.update(sum, &[(b.all(x), b.zeros(4)), (b.any(x), b.add(sum, x))]);
    sum
}

#[test]
fn a_register_takes_its_first_true_arm_in_each_lane_apart() {
    let netlist = build(|b, domain, _| accumulator(b, domain)).unwrap();
    let lanes: Vec<Vec<u64>> = (0..64).map(|lane| vec![lane % 15, 0, 15, 2, 0]).collect();
    for (lane, found) in (0..).zip(run(&netlist, &lanes)) {
        let sum = (9 + lane % 15) % 16;
        assert_eq!(found, [9, sum, sum, 0, 2]);
    }
    assert_eq!(netlist.cost().flip_flops, 4);
}

#[test]
fn feedback_may_pass_through_an_instance_with_state_and_depth_ends_at_registers() {
    let inner = Arc::new(build(|b, domain, _| accumulator(b, domain)).unwrap());
    let netlist = build(|b, _, _| {
        let step = b.forward("step", 4);
        let sum = b.instance("inner", &inner, &[("x_i", step)])["y_o"];
        b.drive(step, b.xor(sum, b.input("x_i")));
        sum
    });
    let netlist = netlist.unwrap();
    assert_eq!(run(&netlist, &[vec![8, 0, 0]]), [[9, 10, 4]]);
    assert_eq!(netlist.cost().depth, inner.cost().depth + 1);
    assert_eq!(&*netlist.flip_flops()[0].register, "u_inner.sum_q");
}

#[test]
fn a_memory_keeps_each_lane_s_words() {
    let netlist = build(|b, domain, _| {
        let (x, words) =
            (b.input("x_i"), b.memory("words", Memory { depth: 2, width: 4, preload: None }));
        let inputs =
            MemoryInputs { enable: b.ones(1), write: b.bit(x, 3), address: b.bit(x, 0), data: x };
        b.memory_port("data_q", words, domain, Access::ReadOrWrite, inputs)
    });
    let netlist = netlist.unwrap();
    let found = run(&netlist, &[vec![10, 13, 0, 1, 0], vec![11, 14, 1, 0, 0]]);
    assert_eq!([&found[0][3..], &found[1][3..]], [[10, 13], [11, 14]]);
    assert_eq!(netlist.block_cost("d").memory_bits, 8);
}

#[test]
fn validation_refuses_a_loop_and_what_is_never_driven() {
    let looped = |b: &Builder, _, _| {
        let wire = b.forward("ring", 4);
        b.drive(wire, b.xor(wire, b.input("x_i")));
        wire
    };
    assert!(refusal(looped).contains("`ring` is in a combinational loop"));
    assert!(refusal(|b, _, _| b.forward("open", 4)).contains("`open` has no driver"));
    assert!(
        refusal(|b, domain, _| b.register("idle_q", domain, 4)).contains("`idle_q` has no driver")
    );
}

#[test]
fn validation_refuses_a_crossing_unless_a_register_goes_straight_into_a_synchroniser() {
    let counter = |b: &Builder, domain| {
        let count = b.register("count_q", domain, 4);
        b.set(count, b.increment(count));
        count
    };
    assert!(build(|b, own, other| b.synchronize("seen", own, counter(b, other))).is_ok());
    assert!(
        refusal(|b, own, other| b.delay("raw_q", own, counter(b, other)))
            .contains("raw_q reads another")
    );
    let through_logic =
        |b: &Builder, own, other| b.synchronize("seen", own, b.increment(counter(b, other)));
    assert!(refusal(through_logic).contains("seen_meta_q reads another"));
    assert!(refusal(|b, _, other| counter(b, other)).contains("y_o depends on another"));
}
