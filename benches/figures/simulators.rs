//! The built-in simulator against Verilator, on the (72,64) decoder, one thread each.

use anyhow::Result;

use crate::workbench::{Workbench, number, print_head, succeed};

pub fn run(bench: &Workbench) -> Result<()> {
    bench.generate("hsiao --data-bits 64")?;
    let builtin = bench.parityforge("verify rtl_out/d --vectors 4000000 --time")?;
    let (mut vectors, mut seconds) = (0.0, 0.0);
    for case in
        builtin["cases"].as_array().into_iter().flatten().filter(|case| case["module"] == "d_dec")
    {
        vectors += number(&case["vectors"])?;
        seconds += number(&case["simulator_seconds"])?;
    }

    bench.write("loop.cpp", include_str!("../verilator_loop.cpp"))?;
    let build = "--cc --exe --build -O3 --x-assign fast --x-initial fast -MAKEFLAGS OPT_FAST=-O2";
    succeed(&mut bench.command("verilator", &format!("{build} rtl_out/d/d_dec.v loop.cpp")))?;
    let printed = succeed(&mut bench.command(bench.path().join("obj_dir/Vd_dec"), ""))?.stdout;
    let (builtin, verilator) =
        (vectors / seconds, String::from_utf8(printed)?.trim().parse::<f64>()?);

    print_head("built-in, million vectors a second | Verilator | ratio");
    println!("| {:.0} | {:.1} | {:.0} |", builtin / 1e6, verilator / 1e6, builtin / verilator);
    Ok(())
}
