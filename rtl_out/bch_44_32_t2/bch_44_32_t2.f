bch_44_32_t2_enc.v
bch_44_32_t2_dec.v
