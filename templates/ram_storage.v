{{ opening.comment }}

module {{ opening.name }} (
  {{ opening.ports }}
);

  reg [{{ code_bits - 1 }}:0] words [0:{{ depth - 1 }}];
  reg [{{ code_bits - 1 }}:0] data_q;

  always @(posedge clk_i) begin
    if (enable_i) begin
      if (write_i) words[addr_i] <= data_i;
      else data_q <= words[addr_i];
    end
  end

  assign data_o = data_q;

endmodule
