//! The way of a word: through the encoder, into the storage and out again, through the decoder.

use anyhow::Result;

use super::circuit::Path;
use super::issue::{Issued, Operation};
use super::ports::outside_name;
use super::{Ram, Side};
use crate::blocks::Place;
use crate::blocks::codec::{CodecModules, Word};
use crate::hardware::netlist::{Builder, ByPort, Net, Reset};

/// Returns the outputs of each path's decoder.
pub fn build(
    b: &Builder,
    ram: &Ram,
    codec: &CodecModules,
    paths: &[Path],
    issued: &[Issued],
    flights: &[Vec<Operation>],
) -> Result<Vec<ByPort<Net>>> {
    let (access, arrival) = (ram.access_cycle(), ram.access_cycle() + ram.storage_latency);
    let encode = |((path, own), flight): ((&Path, &Issued), &Vec<Operation>)| {
        encoded(b, ram, codec, path, own, flight[access].address)
    };
    let mut writes: Vec<Word> = paths.iter().zip(issued).zip(flights).map(encode).collect();
    let mut reads: Vec<Operation> = flights.iter().map(|flight| flight[access]).collect();
    let has_collisions = ram.rewrites() && ram.sides().len() > 1;
    let bypasses = has_collisions.then(|| avoid_collisions(b, ram, paths, &mut writes, &mut reads));

    b.stage("storage", "nothing is written during a reset.");
    let mut wiring = Vec::new();
    for ((path, write), read) in paths.iter().zip(&writes).zip(&reads) {
        let mut wire = |side: Side, name, net| wiring.push((side.name(name), net));
        if path.is_split() {
            wire(path.reader, "enable_i", read.read);
            wire(path.reader, "addr_i", read.address);
            wire(path.writer, "enable_i", write.valid);
        } else {
            wire(path.writer, "enable_i", b.or(write.valid, read.read));
            wire(path.writer, "write_i", write.valid);
        }
        wire(path.writer, "addr_i", write.address);
        wire(path.writer, "data_i", write.bits);
    }
    let stored: ByPort<Net> = match ram.place {
        Place::Internal => b.instance("storage", &ram.storage().build(b.settings())?, &wiring),
        Place::External => {
            wiring.iter().for_each(|&(name, net)| b.output(outside_name(name), net));
            let names = paths.iter().map(|path| path.reader.name("data_o"));
            names.map(|name| (name, b.input(outside_name(name)))).collect()
        }
    };

    let decode = |(index, (path, flight)): (usize, (&Path, &Vec<Operation>))| {
        path.stage(b, "decoder", "it sees each word that is read.");
        let mut bits = stored[path.reader.name("data_o")];
        if let Some(bypass) = bypasses.as_ref().map(|bypasses| bypasses[index]) {
            bits = b.name(path.name("word_read"), b.mux(bypass.valid, bypass.bits, bits));
        }
        let Operation { read: valid, address, .. } = flight[arrival];
        codec.decode(b, path.name("dec"), path.reader.clock, Word { valid, bits, address })
    };
    Ok(paths.iter().zip(flights).enumerate().map(decode).collect())
}

/// The path's write as it reaches the storage. `tracked` is the address of the path's operation
/// there, which on a shared port is the write's too.
fn encoded(
    b: &Builder,
    ram: &Ram,
    codec: &CodecModules,
    path: &Path,
    issued: &Issued,
    tracked: Net,
) -> Word {
    path.stage(b, "encoder", "the bits to flip wait for their codeword.");
    let (domain, stages) = (path.write_domain(b), ram.access_cycle());
    let (mut valid, code) = codec.encode(b, path.name("enc"), path.writer.clock, issued.store);
    let (mut inject, mut address) = (issued.inject, issued.store.address);
    for cycle in 1..=stages {
        inject = b.capture(format!("{}_{cycle}", path.name("inject")), domain, b.ones(1), inject);
        if path.is_split() {
            address = b.capture(format!("wr_addr_{cycle}"), domain, b.ones(1), address);
        }
    }
    // An asynchronous reset stops every write at once, but for the first of the zeros, if no
    // register stands between its issue and the storage. A synchronous one comes an edge late.
    if ram.context.reset == Reset::SyncHigh || stages == 0 && ram.fills_itself() {
        valid = b.and(valid, b.out_of_reset(domain));
    }
    Word {
        valid: b.name(path.name("store"), valid),
        bits: b.name(path.name("encoded"), b.xor(code, inject)),
        address: if path.is_split() { address } else { tracked },
    }
}

/// Block RAMs and macros differ in what they do when two ports meet at a word, so the storage is
/// never asked. Takes such accesses out of `writes` and `reads`. Returns for each path the word
/// that stands in for a read that was taken out, in the cycle in which that would have arrived.
fn avoid_collisions(
    b: &Builder,
    ram: &Ram,
    paths: &[Path],
    writes: &mut [Word],
    reads: &mut [Operation],
) -> Vec<Word> {
    let description = "the storage never sees two ports at one word. A read takes the codeword \
                       that the other port writes";
    let ending = if paths.len() > 1 { ", and of two writes only port a's is made." } else { "." };
    b.stage("collisions", format!("{description}{ending}"));
    let (domain, last) = (b.domain(""), paths.len() - 1);
    let is_same = b.name("same_addr", b.equal(reads[0].address, writes[last].address));
    let bypass = |(index, path): (usize, &Path)| {
        let mut word = writes[last - index];
        word.valid =
            b.name(path.name("bypass"), b.each_of(&[reads[index].read, word.valid, is_same]));
        reads[index].read = b.unless(reads[index].read, word.valid);
        for cycle in ram.access_cycle() + 1..=ram.access_cycle() + ram.storage_latency {
            let name = |stem| format!("{}_{cycle}", path.name(stem));
            word.bits = b.carry(name("bypass_word"), domain, word.valid, word.bits);
            word.valid = b.delay(name("bypass"), domain, word.valid);
        }
        word
    };
    let bypasses = paths.iter().enumerate().map(bypass).collect();
    if let [first, second] = writes {
        second.valid = b.name("b_store_alone", b.unless(second.valid, b.and(first.valid, is_same)));
    }
    bypasses
}
