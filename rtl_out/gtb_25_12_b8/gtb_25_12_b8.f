gtb_25_12_b8_enc.v
gtb_25_12_b8_dec.v
