ram_enc.v
ram_dec.v
ram_ram_storage.v
ram_ram.v
