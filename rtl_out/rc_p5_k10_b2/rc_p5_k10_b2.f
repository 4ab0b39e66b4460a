rc_p5_k10_b2_enc.v
rc_p5_k10_b2_dec.v
rc_p5_k10_b2_upd.v
