hsiao_72_64_enc.v
hsiao_72_64_dec.v
