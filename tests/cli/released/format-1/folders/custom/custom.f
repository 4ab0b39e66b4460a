custom_enc.v
custom_dec.v
