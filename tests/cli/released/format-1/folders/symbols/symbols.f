symbols_enc.v
symbols_dec.v
