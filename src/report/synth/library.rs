//! The user's Liberty files as one library that ABC can map to.
//!
//! Yosys 0.23 takes one file and has no way to leave cells out, so both are done on the text.

use std::collections::HashMap;
use std::fs;
use std::io::{self, Read};
use std::path::Path;

use anyhow::Result;
use flate2::read::MultiGzDecoder;
use itertools::Itertools;

use super::liberty::Group;
use crate::support::error::{refusal, warn};

const REMEDY: &str = "give --liberty a Liberty (.lib) file of standard cells";
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
const MAX_UNPACKED_BYTES: u64 = 1 << 31;

/// Tables in different units cannot stand in one library.
const UNITS: [&str; 2] = ["time_unit", "capacitive_load_unit"];

pub struct Library<'a> {
    /// There is at least one.
    pub files: Vec<&'a Path>,
    pub dont_use: &'a [String],
}

/// One of the files.
struct Part<'a> {
    path: &'a Path,
    text: &'a str,
    library: Group<'a>,
}

impl Library<'_> {
    pub fn name(&self) -> String {
        self.files.iter().map(|path| path.file_name().unwrap_or_default().display()).join(", ")
    }

    /// The first file, with the cells of the others and without those that are not to be used.
    pub fn text(&self) -> Result<String> {
        let texts: Vec<String> = self.files.iter().map(|path| read(path)).try_collect()?;
        let parts = self.files.iter().zip(&texts).map(|(path, text)| Part::new(path, text));
        let parts: Vec<Part> = parts.try_collect()?;
        check_fit(&parts)?;
        let cells = parts.iter().flat_map(|part| part.library.all("cell")).collect_vec();
        for pattern in self.dont_use {
            if !cells.iter().any(|cell| matches(pattern, cell.name)) {
                warn(format!("--dont-use {pattern:?} matches no cell of {}", self.name()));
            }
        }
        self.check_gates(&cells)?;

        let Part { text, library, .. } = &parts[0];
        let (mut merged, mut position) = (String::new(), 0);
        for cell in library.all("cell").filter(|cell| self.leaves_out(cell)) {
            merged += &text[position..cell.span.start];
            position = cell.span.end;
        }
        merged += &text[position..library.span.end - 1];
        for (index, part) in parts.iter().enumerate().skip(1) {
            let is_wanted = |group: &&Group| match group.kind {
                "cell" => !self.leaves_out(group),
                kind => kind.ends_with("_template") || kind == "type",
            };
            let wanted = part.library.groups.iter().filter(is_wanted);
            merged.extend(wanted.map(|group| part.with_own_templates(group, index)));
        }
        Ok(merged + "}\n")
    }

    fn leaves_out(&self, cell: &Group) -> bool {
        self.dont_use.iter().any(|pattern| matches(pattern, cell.name))
    }

    /// ABC fails on a library without these, and says little of why.
    fn check_gates(&self, cells: &[&Group]) -> Result<()> {
        let is_usable =
            |cell: &&&Group| !self.leaves_out(cell) && cell.attribute("dont_use") != Some("true");
        let gates = cells.iter().filter(is_usable).filter_map(|cell| Gate::of(cell)).collect_vec();
        let has = |kind: fn(&Gate) -> bool| gates.iter().any(kind);
        let other_cells = match self.dont_use {
            [] => "add the file that has the logic cells with another --liberty",
            _ => "leave out fewer cells with --dont-use",
        };
        let needs = [
            (!gates.is_empty(), "no usable gates", other_cells),
            (
                has(|gate| gate.has_area),
                "no areas for its gates",
                "give a library with an area for each cell",
            ),
            (
                has(|gate| gate.has_delays),
                "no delay tables for its gates",
                "give a library with cell_rise and cell_fall tables",
            ),
            (
                has(|gate| gate.is_like_and),
                "no usable gates among AND2, NAND2, OR2 and NOR2",
                other_cells,
            ),
            (has(|gate| gate.inputs == 1 && gate.inverts), "no usable inverter", other_cells),
            (has(|gate| gate.inputs == 1 && !gate.inverts), "no usable buffer", other_cells),
        ];
        match needs.into_iter().find(|(is_met, ..)| !is_met) {
            Some((_, lack, remedy)) => Err(refusal(format!("{} has {lack}", self.name()), remedy)),
            None => Ok(()),
        }
    }
}

/// A combinational cell.
struct Gate {
    inputs: usize,
    /// Meaningful if it has one input.
    inverts: bool,
    /// An AND of two inputs, with any inversions.
    is_like_and: bool,
    has_area: bool,
    has_delays: bool,
}

impl Gate {
    fn of(cell: &Group) -> Option<Self> {
        let pins = |way| cell.all("pin").filter(move |pin| pin.attribute("direction") == Some(way));
        // ABC maps to no cell with several outputs, such as a half adder.
        let output = pins("output").exactly_one().ok();
        let output = output.filter(|pin| pin.attribute("three_state").is_none())?;
        let has_state =
            cell.groups.iter().any(|group| ["ff", "latch", "statetable"].contains(&group.kind));
        let function = output.attribute("function").filter(|_| !has_state)?;
        let operands = function.split(|c: char| !c.is_alphanumeric() && c != '_');
        Some(Self {
            is_like_and: operands.filter(|name| !name.is_empty()).count() == 2
                && !function.contains('^'),
            inputs: pins("input").map(|pin| pin.name.split(',').count()).sum(),
            inverts: function.matches(['!', '\'']).count() % 2 == 1,
            has_area: cell.attribute("area").and_then(|area| area.parse().ok()) > Some(0.0),
            has_delays: output.all("timing").any(|timing| !timing.groups.is_empty()),
        })
    }
}

impl<'a> Part<'a> {
    fn new(path: &'a Path, text: &'a str) -> Result<Self> {
        let top = Group::parse(text).map_err(|(line, cause)| {
            refusal(format!("{}:{line}: {cause}", path.display()), REMEDY)
        })?;
        let library = top.groups.into_iter().find(|group| group.kind == "library");
        match library.filter(|library| library.all("cell").next().is_some()) {
            Some(library) => Ok(Self { path, text, library }),
            None => Err(refusal(format!("Yosys finds no cells in {}", path.display()), REMEDY)),
        }
    }

    /// The text of `group`, with a suffix on the name of each table template. Another file may
    /// have a different template of the same name.
    fn with_own_templates(&self, group: &Group, suffix: usize) -> String {
        let templates =
            self.library.groups.iter().filter(|group| group.kind.ends_with("_template"));
        let templates = templates.map(|template| template.name).collect_vec();
        let (mut text, mut position) = (String::new(), group.span.start);
        for inner in group.with_descendants() {
            if !["cell", "pin"].contains(&inner.kind) && templates.contains(&inner.name) {
                text += &format!("{}_of_file_{suffix}", &self.text[position..inner.name_end]);
                position = inner.name_end;
            }
        }
        text + &self.text[position..group.span.end] + "\n"
    }
}

/// Refuses files that cannot be parts of one library.
fn check_fit(parts: &[Part]) -> Result<()> {
    let unit = |part: &Part, name| {
        part.library
            .attribute(name)
            .map(|unit| unit.to_lowercase().replace(".0,", ",").replace([' ', '"'], ""))
    };
    let mut homes = HashMap::new();
    for part in parts {
        let pair = |other: &Path| format!("{} and {}", other.display(), part.path.display());
        if let Some(name) = UNITS.into_iter().find(|name| unit(part, name) != unit(&parts[0], name))
        {
            let cause = format!("{} differ in their {name}", pair(parts[0].path));
            return Err(refusal(cause, "give the files of one library"));
        }
        for cell in part.library.all("cell") {
            if let Some(other) =
                homes.insert(cell.name, part.path).filter(|&other| other != part.path)
            {
                let cause = format!("{} both have a cell {}", pair(other), cell.name);
                return Err(refusal(cause, "give the files of one corner, each once"));
            }
        }
    }
    Ok(())
}

fn read(path: &Path) -> Result<String> {
    let unpacked = |bytes: Vec<u8>| {
        if !bytes.starts_with(&GZIP_MAGIC) {
            return Ok(bytes);
        }
        let mut plain = Vec::new();
        match MultiGzDecoder::new(&bytes[..]).take(MAX_UNPACKED_BYTES).read_to_end(&mut plain)?
            as u64
        {
            MAX_UNPACKED_BYTES => Err(io::Error::other("it unpacks to more than 2 GB")),
            _ => Ok(plain),
        }
    };
    let bytes = fs::read(path)
        .and_then(unpacked)
        .map_err(|error| refusal(format!("cannot read {}: {error}", path.display()), REMEDY))?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Whether `name` fits a pattern in which `*` is any text and `?` any character.
fn matches(pattern: &str, name: &str) -> bool {
    // For each length of the name's beginning, whether the pattern so far fits it.
    let name = name.chars().collect_vec();
    let mut fits = (0..=name.len()).map(|length| length == 0).collect_vec();
    for symbol in pattern.chars() {
        let fits_now = |length: usize| match symbol {
            '*' => fits[..=length].contains(&true),
            _ => length > 0 && fits[length - 1] && (symbol == '?' || symbol == name[length - 1]),
        };
        fits = (0..=name.len()).map(fits_now).collect();
    }
    fits[name.len()]
}
