//! ELF: what a program loads into memory, as `objcopy -O binary` takes it.
//!
//! That is each allocated section with contents, at its load address. `.bss` has none. Segments
//! would not do, since a linker often starts the first with the file's own headers.

use std::io::{BufRead, BufReader, Read};
use std::ops::Range;

use anyhow::Result;
use object::elf::{self, FileHeader32, FileHeader64};
use object::read::elf::{FileHeader, ProgramHeader, SectionHeader};
use object::{Endianness, ReadCache, ReadRef};

use super::pieces::{Pieces, Place};
use super::{BLOCK_BYTES, ByteOrder};
use crate::input::text::read_failure;
use crate::support::error::refusal;

pub const MAGIC: &[u8] = b"\x7fELF";

/// The byte after the magic number tells 32-bit files from these.
const MAGIC_64: &[u8] = b"\x7fELF\x02";

const DAMAGED: &str = "the file is damaged or truncated; copy or build it again";

/// A section or a segment.
struct Part {
    name: String,
    load_address: u64,
    in_file: Range<u64>,
}

/// Also returns the processor's byte order.
pub fn read(source: impl Read, notes: &mut Vec<String>) -> Result<(Pieces, ByteOrder)> {
    // The tables are at the end of the file, and a pipe cannot seek.
    let (mut source, mut pieces) = (BufReader::with_capacity(BLOCK_BYTES, source), Pieces::new(1));
    let mut length = 0;
    while let bytes @ [_, ..] = source.fill_buf().map_err(read_failure)? {
        let count = bytes.len();
        length = pieces.store(bytes)?.end;
        source.consume(count);
    }
    let (parts, order) = {
        let file = &ReadCache::new(pieces.stored()?);
        match file.read_bytes_at(0, MAGIC_64.len() as u64) {
            Ok(MAGIC_64) => loaded_parts::<FileHeader64<Endianness>>(file, notes)?,
            Ok(start) if start.starts_with(MAGIC) => {
                loaded_parts::<FileHeader32<Endianness>>(file, notes)?
            }
            _ => return Err(refusal("this is no ELF file", "check --input-format")),
        }
    };
    for Part { name, load_address, in_file } in parts {
        if in_file.end > length {
            return Err(refusal(format!("{name} reaches beyond the end of the file"), DAMAGED));
        }
        pieces.place(load_address.into(), in_file, Place::Named(name.into()))?;
    }
    Ok((pieces, order))
}

fn loaded_parts<'a, Header: FileHeader<Endian = Endianness>>(
    file: impl ReadRef<'a>,
    notes: &mut Vec<String>,
) -> Result<(Vec<Part>, ByteOrder)> {
    let damaged = |error| refusal(format!("the ELF file cannot be read: {error}"), DAMAGED);
    let header = Header::parse(file).map_err(damaged)?;
    let endian = header.endian().map_err(damaged)?;
    let order = if endian == Endianness::Big { ByteOrder::Big } else { ByteOrder::Little };
    let segments =
        segments::<Header>(header.program_headers(endian, file).map_err(damaged)?, endian);
    let sections = header.sections(endian, file).map_err(damaged)?;
    if sections.is_empty() {
        notes
            .push("it has no sections, so its segments were read, with any headers in them".into());
        return Ok((segments, order));
    }

    let is_loaded = |section: &Header::SectionHeader| {
        section.sh_flags(endian).contains(elf::SHF_ALLOC)
            && section.sh_type(endian) != elf::SHT_NOBITS
            && section.sh_size(endian).into() > 0
    };
    let needs_linking = |section: &Header::SectionHeader| {
        [elf::SHT_REL, elf::SHT_RELA].contains(&section.sh_type(endian))
            && sections.section(section.info_link(endian)).is_ok_and(is_loaded)
    };
    if header.e_type(endian) == elf::ET_REL && sections.iter().any(needs_linking) {
        return Err(refusal(
            "this is an object file, whose addresses are not final",
            "link it first",
        ));
    }
    let part = |section: &Header::SectionHeader| {
        let name = sections.section_name(endian, section).unwrap_or(b"?").escape_ascii();
        let in_file = span(section.sh_offset(endian).into(), section.sh_size(endian).into());
        // A section states only where it runs. The segment that holds it knows where it is loaded.
        let holds = |segment: &&Part| {
            segment.in_file.start <= in_file.start && in_file.end <= segment.in_file.end
        };
        let load_address = match segments.iter().find(holds) {
            Some(segment) => {
                segment.load_address.wrapping_add(in_file.start - segment.in_file.start)
            }
            None => section.sh_addr(endian).into(),
        };
        Part { name: format!("section {name}"), load_address, in_file }
    };
    Ok((sections.iter().filter(|section| is_loaded(section)).map(part).collect(), order))
}

fn segments<Header: FileHeader>(
    headers: &[Header::ProgramHeader],
    endian: Header::Endian,
) -> Vec<Part> {
    let loaded = || headers.iter().enumerate().filter(|(_, it)| it.p_type(endian) == elf::PT_LOAD);
    // Some linkers leave every physical address at zero. Like binutils, take the virtual ones then.
    let lacks_physical = loaded().filter(|(_, it)| it.p_memsz(endian).into() > 0).count() > 1
        && loaded().all(|(_, it)| it.p_paddr(endian).into() == 0);
    let part = |(index, it): (usize, &Header::ProgramHeader)| Part {
        name: format!("segment {index}"),
        load_address: if lacks_physical { it.p_vaddr(endian) } else { it.p_paddr(endian) }.into(),
        in_file: span(it.p_offset(endian).into(), it.p_filesz(endian).into()),
    };
    loaded().map(part).filter(|part| !part.in_file.is_empty()).collect()
}

fn span(offset: u64, size: u64) -> Range<u64> {
    offset..offset.saturating_add(size)
}
