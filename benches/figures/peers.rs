//! The best published core at each width, under the recipe of `report --synth`.
//!
//! The cores: OpenTitan 34ceb5eb, PULP redundancy_cells 3c7c57e8, msvisser's
//! memory-controller-generator 2ffd8309, VeeR EL2 5741e0fc, LiteX, Bedrock-RTL dfdd8784, OpenCores
//! bch_dec_enc_dcd, and scalable-arch's ECC-exercise 923ea5b2 with one locator bug repaired.

/// Whose core it is, its area in square micrometres or its LUTs, and its delay in picoseconds or
/// its levels.
pub type Peer = (&'static str, u32, u32);

/// The best by area x delay, by LUT4s x levels and by LUT6s x levels.
pub type Best = [Peer; 3];

/// By data bits: the encoders, the decoders with fast flags, and the decoder with strict ones.
pub const SEC_DED: [(usize, Best, Best, Peer); 6] = [
    (
        16,
        [("Bedrock-RTL", 1792, 512), ("msvisser", 14, 2), ("OpenTitan", 10, 2)],
        [("LiteX", 4008, 1325), ("LiteX", 44, 4), ("LiteX", 31, 3)],
        ("Bedrock-RTL", 4750, 1464),
    ),
    (
        32,
        [("PULP", 3864, 669), ("PULP", 28, 2), ("PULP", 19, 2)],
        [("PULP", 8592, 1436), ("OpenTitan", 85, 4), ("msvisser", 68, 4)],
        ("Bedrock-RTL", 9483, 1779),
    ),
    (
        64,
        [("Bedrock-RTL", 7952, 944), ("OpenTitan", 59, 3), ("Bedrock-RTL", 49, 2)],
        [("PULP", 15256, 1734), ("OpenTitan Hamming", 155, 5), ("OpenTitan Hamming", 123, 4)],
        ("Bedrock-RTL", 16996, 2262),
    ),
    (
        128,
        [("PULP", 16296, 1198), ("PULP", 125, 4), ("OpenTitan", 89, 3)],
        [("PULP", 30084, 2194), ("LiteX", 294, 6), ("LiteX", 264, 5)],
        ("Bedrock-RTL", 33922, 2604),
    ),
    (
        256,
        [("PULP", 33880, 1389), ("PULP", 252, 4), ("PULP", 203, 3)],
        [("PULP", 58372, 2382), ("PULP", 572, 7), ("PULP", 488, 5)],
        ("Bedrock-RTL", 68573, 2973),
    ),
    (
        512,
        [("Bedrock-RTL", 66976, 1581), ("Bedrock-RTL", 526, 5), ("Bedrock-RTL", 418, 4)],
        [("msvisser", 117820, 2736), ("msvisser", 1114, 7), ("msvisser", 1008, 6)],
        ("Bedrock-RTL", 131011, 3253),
    ),
];

/// Our design, the outputs that the peer lacks beside the syndrome, its encoder and its decoder.
pub const BCH_AND_RS: [(&str, &str, Peer, Peer); 5] = [
    (
        "bch --data-bits 16 --correct 2",
        "--drop uncorrectable_o",
        ("OpenCores", 2576, 807),
        ("OpenCores", 22605, 2277),
    ),
    (
        "bch --data-bits 32 --correct 2",
        "--drop uncorrectable_o",
        ("OpenCores", 5880, 1060),
        ("OpenCores", 77823, 2941),
    ),
    (
        "bch --data-bits 64 --correct 2",
        "--drop uncorrectable_o",
        ("OpenCores", 12712, 1339),
        ("OpenCores", 266615, 3405),
    ),
    (
        "rs --data-symbols 8 --correct 1",
        "",
        ("ECC-exercise", 6944, 1193),
        ("ECC-exercise", 52993, 4639),
    ),
    (
        "rs --data-symbols 36 --correct 1 --detect 2",
        "",
        ("ECC-exercise", 124096, 2116),
        ("ECC-exercise", 221440, 6176),
    ),
];
