//! `--ram-init FILE`: the words that a RAM holds from the start.

use anyhow::{Context, Result};
use itertools::Itertools;
use rayon::prelude::*;

use super::{Ram, Start};
use crate::blocks::{BlockOptions, Init};
use crate::hardware::netlist::Preload;
use crate::input::image::{Reading, read_image};
use crate::input::parse_word;
use crate::math::Bits;
use crate::support::error::refusal;

/// The image is in the design folder three times over, and in memory as `gen` runs.
const MAX_PRELOADED_BITS: usize = 1 << 27;

/// About this many hex digits go on a line of the manifest.
const LINE_DIGITS: usize = 80;

pub fn preloaded(ram: &Ram, options: &BlockOptions) -> Result<Option<Start>> {
    let (Some(init), Some(file)) = (&options.ram_init, options.image_file(ram.context.design))
    else {
        return Ok(None);
    };
    let width = ram.shape.data_bits;
    let most = MAX_PRELOADED_BITS / ram.shape.code_bits;
    if ram.depth > most {
        let cause = format!("--ram-init takes a file for at most {most} words of this width");
        return Err(refusal(
            cause,
            "use --ram-init keep, and load what `parityforge encode` writes",
        ));
    }
    let mut data = Vec::new();
    if let Init::File(path) = init {
        let base = options.ram_init_base.as_deref().map(|base| parse_word(base, 64));
        let base = base.transpose().context("--ram-init-base")?.map(|base| base.field(0, 64));
        let reading = Reading { format: options.ram_init_format, base, ..Reading::new(width) };
        let context = || format!("--ram-init, for a RAM of {} words", ram.depth);
        for (index, word) in read_image(path, ram.depth as u64, reading).with_context(context)? {
            data.resize(index as usize, Bits::zeros(width));
            data.push(word);
        }
    } else if let Init::Words(lines) = init {
        let words = lines.iter().flat_map(|line| line.split_whitespace());
        data = words.map(|word| parse_word(word, width)).try_collect().context("in `ram-init`")?;
    }
    if data.len() > ram.depth {
        let cause = format!("`ram-init` has {} words, and the RAM {}", data.len(), ram.depth);
        return Err(refusal(cause, "raise `ram`, or shorten the image"));
    }
    let used = data.iter().rposition(|word| !word.is_zero()).unwrap_or(0) + 1;
    data.resize(used, Bits::zeros(width));

    let codec = ram.context.codec;
    for (index, word) in data.iter().enumerate() {
        codec.code.check_data(word).with_context(|| format!("--ram-init, word {index}"))?;
    }
    let blank = codec.code.encode(&Bits::zeros(width));
    let stored = |index: usize| {
        let word = data.get(index).map_or_else(|| blank.clone(), |word| codec.code.encode(word));
        ram.with_address(word, index)
    };
    let words = (0..ram.depth).into_par_iter().map(stored).collect();
    Ok(Some(Start::Preloaded { data, codewords: Preload { file, words }.into() }))
}

impl Ram<'_> {
    /// `codeword` as it is stored at `index`.
    pub(in crate::blocks) fn with_address(&self, codeword: Bits, index: usize) -> Bits {
        match &self.context.codec.address {
            Some(fold) => {
                &codeword ^ &fold.mask(&Bits::from_u64(fold.address_bits(), index as u64))
            }
            None => codeword,
        }
    }

    /// The image as a spec holds it, so that the design can be made again without the file.
    pub fn image_in_words(&self) -> Option<Init> {
        let Start::Preloaded { data, .. } = &self.start else { return None };
        let lines = data.chunks((LINE_DIGITS / self.shape.data_bits.div_ceil(4)).max(1));
        Some(Init::Words(lines.map(|line| line.iter().map(Bits::to_hex).join(" ")).collect()))
    }
}
