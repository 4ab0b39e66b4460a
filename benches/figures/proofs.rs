//! proofs

pub fn run(_: &crate::workbench::Workbench) -> anyhow::Result<()> {
    Ok(())
}
