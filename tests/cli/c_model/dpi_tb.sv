// Compares a (78,64) design called `ecc`, with 5 address bits, with its C model through DPI.
module dpi_tb;
  import "DPI-C" function void ecc_encode(
    input bit [63:0] data, input longint unsigned address, output bit [77:0] code);
  import "DPI-C" function int ecc_decode(
    input bit [77:0] code, input longint unsigned address, output bit [63:0] data);

  bit [4:0] address;
  bit [63:0] data, data_read, data_in_c;
  bit [77:0] code, code_read, code_in_c;
  bit corrected, uncorrectable;
  int status, seen[3];

  ecc_enc encoder (.data_i(data), .addr_i(address), .code_o(code));
  ecc_dec decoder (
    .code_i(code_read), .addr_i(address), .data_o(data_read), .syndrome_o(),
    .corrected_o(corrected), .uncorrectable_o(uncorrectable));

  initial begin
    for (int round = 0; round < 2000; round++) begin
      data = {$urandom, $urandom};
      address = 5'($urandom);
      #1 ecc_encode(data, 64'(address), code_in_c);
      code_read = code;
      repeat (round % 5) code_read ^= 78'd1 << ($urandom % 78);
      #1 status = ecc_decode(code_read, 64'(address), data_in_c);
      if (code != code_in_c || status != 32'({uncorrectable, corrected})) $fatal;
      if (!uncorrectable && data_read != data_in_c) $fatal;
      seen[status]++;
    end
    if (seen[0] > 0 && seen[1] > 0 && seen[2] > 0) $display("PASS");
    $finish;
  end
endmodule
