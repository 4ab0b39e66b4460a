// Answers vectors from standard input. A request is a line with the unit and the number of
// vectors, then a line of hex for each. An answer is `=` and the outputs in binary.
module {{ top.name }}_driver;
  localparam STDIN = 32'h8000_0000;

  reg  clk = 0;
  reg  [31:0] unit, count;
  reg  [{{ top.stimulus_bits - 1 }}:0] stimulus, next;
  wire [{{ top.response_bits - 1 }}:0] response;

  {{ top.name }} top (.clk_i(clk), .unit_i(unit), .stimulus_i(stimulus), .response_o(response));

  initial begin
    if ($test$plusargs("trace")) begin
      $dumpfile("trace.vcd");
      $dumpvars(0, top);
    end
    while ($fscanf(STDIN, "%d %d", unit, count) == 2) begin
      repeat (count) begin
        if ($fscanf(STDIN, "%h", next) != 1) $finish;
        stimulus = next;
        #1 $display("=%b", response);
{%- if top.is_clocked %}
        clk = 1;
        #1 clk = 0;
        #1;
{%- endif %}
      end
      $fflush;
    end
    $finish;
  end
endmodule
