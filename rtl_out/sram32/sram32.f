sram32_enc.v
sram32_dec.v
sram32_ram_storage.v
sram32_ram.v
sram32_ram_axi.v
