dpe_13_8_enc.v
dpe_13_8_dec.v
