bus_enc.v
bus_dec.v
bus_ram_storage.v
bus_ram.v
bus_ram_axi.v
