//! Between vectors, which have a word for each 64 signals, and signals, which have a bit for each
//! vector. All of it is inlined, so that it takes on the SIMD width of its caller.

use std::hint::black_box;

/// Two AVX-512 registers, which measures faster than one.
pub const WORDS: usize = 16;
pub const VECTORS_AT_ONCE: usize = 64 * WORDS;

/// One signal's value in every vector.
pub type Lanes = [u64; WORDS];

/// Keeps loads within one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Aligned<T>(pub T);

/// 64 signals, or one word of every vector.
pub type Tile = Aligned<[Lanes; 64]>;

/// Deals the words of each vector out to the blocks.
#[inline(always)]
pub fn deal(vectors: &[u64], blocks: &mut [Tile]) {
    // With a constant stride the loop becomes shuffles.
    if let [low, high] = blocks {
        let slots = low.0.as_flattened_mut().iter_mut().zip(high.0.as_flattened_mut());
        for ((low, high), vector) in slots.zip(vectors.as_chunks().0) {
            [*low, *high] = *vector;
        }
        return;
    }
    let stride = blocks.len();
    for (word, block) in blocks.iter_mut().enumerate() {
        for (slot, vector) in
            block.0.as_flattened_mut().iter_mut().zip(vectors.chunks_exact(stride))
        {
            *slot = vector[word];
        }
    }
}

/// The inverse of [`deal`].
#[inline(always)]
pub fn collect(blocks: &[Tile], vectors: &mut [u64]) {
    if let [low, high] = blocks {
        let slots = low.0.as_flattened().iter().zip(high.0.as_flattened());
        for ((&low, &high), vector) in slots.zip(vectors.as_chunks_mut().0) {
            *vector = [low, high];
        }
        return;
    }
    for (word, block) in blocks.iter().enumerate() {
        for (&slot, vector) in
            block.0.as_flattened().iter().zip(vectors.chunks_exact_mut(blocks.len()))
        {
            vector[word] = slot;
        }
    }
}

/// Transposes the 64 x 64 bit matrix in each word position, as far as its first `signals` rows.
#[inline(always)]
pub fn vectors_to_signals(block: &mut [Lanes; 64], signals: usize) {
    for level in [4, 2, 0] {
        transpose_tiles(block, level, signals);
    }
}

/// The inverse, for a block that is zero beyond its first `signals` rows.
#[inline(always)]
pub fn signals_to_vectors(block: &mut [Lanes; 64], signals: usize) {
    for level in [0, 2, 4] {
        transpose_tiles(block, level, signals);
    }
}

/// Transposes each square of 4 x 4 tiles, 2^`level` rows high each, that has one of the first
/// `signals` rows. That is two steps of the usual halving, with one trip through memory.
#[inline(always)]
fn transpose_tiles(block: &mut [Lanes; 64], level: usize, signals: usize) {
    // Were the size known, the compiler would vectorise across rows, with slow gathers.
    let size = black_box(1 << level);
    for group in 0..signals.next_multiple_of(4 << level) / 4 {
        let first = group + 3 * (group & !(size - 1));
        let row = |tile: usize| (first + tile * size) % 64;
        let (a, b) = swap(block[row(0)], block[row(1)], level);
        let (c, d) = swap(block[row(2)], block[row(3)], level);
        (block[row(0)], block[row(2)]) = swap(a, c, level + 1);
        (block[row(1)], block[row(3)]) = swap(b, d, level + 1);
    }
}

/// Exchanges the odd fields of `upper` with the even ones of `lower`; a field has 2^`level` bits.
#[inline(always)]
fn swap(mut upper: Lanes, mut lower: Lanes, level: usize) -> (Lanes, Lanes) {
    let shift = 1 << level;
    let even_fields = u64::MAX / ((1 << shift) + 1);
    for (upper, lower) in upper.iter_mut().zip(&mut lower) {
        let difference = ((*upper >> shift) ^ *lower) & even_fields;
        *upper ^= difference << shift;
        *lower ^= difference;
    }
    (upper, lower)
}
