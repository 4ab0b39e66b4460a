//! Blocks of data to blocks of codewords.

use anyhow::Result;

use super::affine::{ByteTables, Deferred};
use super::{Addresses, Block};
use crate::codes::{Code, Codec, Generator};
use crate::input::{bytes_of, word_of_bytes};

pub struct Encoder<'a> {
    code: &'a dyn Code,
    addresses: Addresses<'a>,
    tables: Deferred<ByteTables>,
    encoded: Block,
}

impl<'a> Encoder<'a> {
    pub fn new(codec: &'a Codec) -> Self {
        let code = &*codec.code;
        Self {
            code,
            addresses: Addresses::new(codec),
            tables: Deferred::new(code),
            encoded: Block::new(code.shape().code_bits),
        }
    }

    pub fn encode(&mut self, data: &Block) -> Result<&Block> {
        let (code, encoded) = (self.code, &mut self.encoded);
        encoded.restart_at(data);
        if let Some(tables) = self.tables.get(data.word_count(), || tables(code)) {
            tables.apply(&data.bytes, &mut encoded.bytes);
        } else {
            for word in data.words().map(|word| word_of_bytes(data.width, word)) {
                code.check_data(&word)?;
                encoded.bytes.extend(bytes_of(&code.encode(&word)));
            }
        }
        self.addresses.fold(encoded)?;
        Ok(encoded)
    }
}

pub(super) fn tables(code: &dyn Code) -> Option<ByteTables> {
    let generator = Generator::of(code, 1)?;
    ByteTables::new(generator.matrix.rows(), &generator.offset)
}
