//! Builder operations that cost no gates: constants, slices and concatenation.

use super::{Builder, Cell, Net};
use crate::math::Bits;

impl Builder {
    pub fn constant(&self, value: Bits) -> Net {
        let width = value.width();
        self.cell(Cell::Const(value.into()), width, &[])
    }

    pub fn number(&self, width: usize, value: u64) -> Net {
        assert!(width >= 64 || value >> width == 0, "{value} does not fit {width} bits");
        self.constant(Bits::from_u64(width, value))
    }

    /// A number that goes by `name` in the Verilog.
    pub fn parameter(&self, name: &str, width: usize, value: u64) -> Net {
        let cell = Cell::Parameter(Bits::from_u64(width, value).into());
        self.name(name, self.unshared_cell(cell, width, &[]))
    }

    pub fn ones(&self, width: usize) -> Net {
        self.constant(Bits::all_ones(width))
    }

    pub fn zeros(&self, width: usize) -> Net {
        self.number(width, 0)
    }

    pub fn slice(&self, net: Net, offset: usize, width: usize) -> Net {
        if offset == 0 && width == net.width() {
            return net;
        }
        assert!(offset + width <= net.width(), "[{offset} +: {width}] is outside {net:?}");
        let is_wiring = |cell: &Cell| {
            matches!(cell, Cell::Const(_) | Cell::Slice(_) | Cell::Repeat | Cell::Concat)
        };
        match self.look_into(net, is_wiring) {
            None => self.cell(Cell::Slice(offset), width, &[net]),
            Some((Cell::Const(value), _)) => self.constant(value.slice(offset, width)),
            Some((Cell::Slice(base), whole)) => self.slice(whole[0], base + offset, width),
            Some((Cell::Repeat, bit)) => self.repeat(bit[0], width),
            Some((_, parts)) => {
                let (mut start, mut pieces) = (0, Vec::new());
                for part in parts {
                    let (from, to) =
                        (offset.max(start), (offset + width).min(start + part.width()));
                    if from < to {
                        pieces.push(self.slice(part, from - start, to - from));
                    }
                    start += part.width();
                }
                self.concat(&pieces)
            }
        }
    }

    pub fn bit(&self, net: Net, index: usize) -> Net {
        self.slice(net, index, 1)
    }

    pub fn bits(&self, net: Net) -> Vec<Net> {
        self.split(net, 1)
    }

    /// `net` cut into symbols of `width` bits, the lowest first.
    pub fn split(&self, net: Net, width: usize) -> Vec<Net> {
        assert!(net.width().is_multiple_of(width), "{net:?} has no whole {width}-bit symbols");
        (0..net.width() / width).map(|index| self.slice(net, index * width, width)).collect()
    }

    /// The parts side by side, the first lowest. Neighbouring constants merge, and so do
    /// neighbouring slices of one word.
    pub fn concat(&self, parts: &[Net]) -> Net {
        let may_merge = |cell: &Cell| matches!(cell, Cell::Const(_) | Cell::Slice(_));
        let seen: Vec<_> =
            parts.iter().map(|&part| (part, self.look_into(part, may_merge))).collect();
        let runs = seen.chunk_by(|(low, below), (_, above)| match (below, above) {
            (Some((Cell::Const(_), _)), Some((Cell::Const(_), _))) => true,
            (Some((Cell::Slice(offset), whole)), Some((Cell::Slice(next), other))) => {
                whole == other && *next == offset + low.width()
            }
            _ => false,
        });
        let merged = runs.map(|run| match run {
            [(part, _)] => *part,
            [(_, Some((Cell::Slice(offset), whole))), ..] => {
                self.slice(whole[0], *offset, run.iter().map(|(part, _)| part.width()).sum())
            }
            _ => {
                let values: Vec<Bits> =
                    run.iter().filter_map(|&(part, _)| self.value(part)).collect();
                self.constant(Bits::concat(&values))
            }
        });
        match merged.collect::<Vec<_>>()[..] {
            [only] => only,
            ref merged => {
                self.cell(Cell::Concat, parts.iter().map(|part| part.width()).sum(), merged)
            }
        }
    }

    pub fn repeat(&self, bit: Net, count: usize) -> Net {
        assert_eq!(bit.width(), 1, "only a single bit is repeated");
        match self.value(bit) {
            _ if count == 1 => bit,
            Some(value) => self.constant(Bits::from_fn(count, |_| value.get(0))),
            None => self.cell(Cell::Repeat, count, &[bit]),
        }
    }

    /// A word of `width` bits, each byte of which repeats one bit of `strobe`.
    pub fn byte_mask(&self, strobe: Net, width: usize) -> Net {
        let bytes = self.bits(strobe).into_iter().enumerate();
        let bytes = bytes.map(|(index, bit)| self.repeat(bit, (width - 8 * index).min(8)));
        self.concat(&bytes.collect::<Vec<_>>())
    }

    /// `net` cut down to `width` bits, or extended with zeros.
    pub fn resize(&self, net: Net, width: usize) -> Net {
        if width <= net.width() {
            return self.slice(net, 0, width);
        }
        self.concat(&[net, self.zeros(width - net.width())])
    }
}
