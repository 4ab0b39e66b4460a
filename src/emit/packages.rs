//! What package managers read of a design: a FuseSoC core and a Bender.yml.

use anyhow::Result;
use askama::Template;

use super::Header;

/// A design's files, by what a tool does with them.
pub struct Package<'a> {
    pub header: &'a Header,
    pub core_name: &'a str,
    pub sources: &'a [String],
    /// The file that a preloaded RAM reads, in synthesis too.
    pub image: Option<&'a str>,
    pub vectors: Vec<&'a str>,
    pub checker: Option<&'a str>,
    pub c_model: Option<&'a str>,
    /// The RAM's outermost module.
    pub ram_module: Option<&'a str>,
}

#[derive(Template)]
#[template(path = "design.core", escape = "none")]
struct CoreView<'a> {
    package: &'a Package<'a>,
    design: &'a str,
}

#[derive(Template)]
#[template(path = "Bender.yml", escape = "none")]
struct BenderView<'a> {
    package: &'a Package<'a>,
    design: &'a str,
}

impl Package<'_> {
    pub fn render_core(&self) -> Result<String> {
        Ok(CoreView { package: self, design: &self.header.design }.render()? + "\n")
    }

    pub fn render_bender(&self) -> Result<String> {
        Ok(BenderView { package: self, design: &self.header.design }.render()? + "\n")
    }

    fn origin(&self) -> String {
        let lines = self.header.origin().into_iter().map(|line| line.replacen("//", "#", 1));
        lines.collect::<Vec<_>>().join("\n")
    }

    fn description(&self) -> String {
        yaml_string(&self.header.title)
    }

    /// `options` for Verilator, as a YAML list. FuseSoC expects Verilator's files to be named after
    /// the module `top`, which with a double underscore in it they are only on request.
    fn verilator_options(&self, top: &str, options: &str) -> String {
        let prefix = top.contains("__").then(|| format!("--prefix, V{top}"));
        let given = Some(options).filter(|options| !options.is_empty()).map(String::from);
        format!("[{}]", given.into_iter().chain(prefix).collect::<Vec<_>>().join(", "))
    }

    fn testbench(&self) -> String {
        format!("{}_tb", self.header.design)
    }

    fn vlnv(&self) -> String {
        yaml_string(self.core_name)
    }
}

/// The VLNV by which other cores depend on a design.
pub fn core_name(design: &str) -> String {
    format!("parityforge:ecc:{design}:0")
}

/// A JSON string is a YAML string too.
fn yaml_string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
