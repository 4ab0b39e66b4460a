"""Codewords from the PyPI package galois, for the tests to compare with parityforge's.

usage: galois_codewords.py bch|rs

Prints a line for each code: the arguments of `gen`, a colon, then pairs DATA=CODEWORD in hex.
"""

import random
import sys
from collections.abc import Iterator, Sequence

import galois

WORDS_PER_CODE = 4

# Data bits, errors to correct, and the degree of the field that parityforge should choose.
BCH_CODES = [(4, 1, 3), (5, 3, 4), (16, 2, 5), (32, 2, 6), (20, 5, 6), (64, 2, 7), (128, 3, 8)]

# Data symbols, errors to correct and to detect, the field's polynomial, and the first root.
RS_CODES = [
    (3, 2, 2, 0xB, 1),
    (9, 3, 3, 0x19, 14),
    (8, 1, 1, 0x11D, 0),
    (36, 1, 2, 0x11D, 0),
    (32, 2, 2, 0x11D, 1),
    (16, 2, 3, 0x187, 112),
    (12, 2, 2, 0x409, 0),
]

Pairs = list[tuple[int, int]]


def field_of(polynomial: int) -> type[galois.FieldArray]:
    """GF(2^m) in pure Python, which starts much sooner than the compiled modes."""
    order = 1 << (polynomial.bit_length() - 1)
    return galois.GF(
        order,
        irreducible_poly=polynomial,
        primitive_element=2,
        verify=False,
        compile="python-calculate",
    )


def packed(symbols: Sequence[int], width: int) -> int:
    """The word whose lowest symbol is the last, as galois lists the highest power first."""
    return sum(int(symbol) << (width * at) for at, symbol in enumerate(reversed(symbols)))


def encoded(code: galois.BCH | galois.ReedSolomon, length: int, width: int) -> Pairs:
    """Random data with its codeword: galois's parity symbols, placed above the data."""
    pairs = []
    for _ in range(WORDS_PER_CODE):
        message = [random.getrandbits(width) for _ in range(length)]
        parity = code.encode(code.field(message), output="parity").tolist()
        pairs.append((packed(message, width), packed(parity + message, width)))
    return pairs


def bch_codes() -> Iterator[tuple[str, Pairs]]:
    for data_bits, correct, degree in BCH_CODES:
        field = field_of(int(galois.primitive_poly(2, degree, method="min")))
        code = galois.BCH(field.order - 1, d=2 * correct + 1, extension_field=field)
        arguments = f"bch --data-bits {data_bits} --correct {correct}"
        pairs = encoded(code, data_bits, 1)
        yield arguments, pairs
        top = data_bits + code.n - code.k
        extended = [(data, word | (word.bit_count() % 2) << top) for data, word in pairs]
        yield f"{arguments} --extended", extended


def rs_codes() -> Iterator[tuple[str, Pairs]]:
    for symbols, correct, detect, polynomial, first_root in RS_CODES:
        field = field_of(polynomial)
        code = galois.ReedSolomon(
            field.order - 1, d=correct + detect + 1, field=field, c=first_root
        )
        arguments = (
            f"rs --data-symbols {symbols} --symbol-bits {field.degree} --correct {correct} "
            f"--detect {detect} --poly {polynomial:#x} --first-root {first_root}"
        )
        yield arguments, encoded(code, symbols, field.degree)

    field, pairs = field_of(0x11D), []
    for _ in range(WORDS_PER_CODE):
        message = [random.getrandbits(8) for _ in range(16)]
        p, q = (int(galois.Poly(message, field=field)(field(point))) for point in (1, 2))
        pairs.append((packed(message, 8), packed([q, p, *message], 8)))
    yield "rs --data-symbols 16 --correct 1", pairs


def main() -> None:
    random.seed(1)
    galois.GF2.compile("python-calculate")
    for arguments, pairs in {"bch": bch_codes, "rs": rs_codes}[sys.argv[1]]():
        print(f"{arguments}:", *(f"{data:x}={word:x}" for data, word in pairs))


if __name__ == "__main__":
    main()
