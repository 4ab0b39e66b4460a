// Routes a vector to the module that unit_i selects, and that module's outputs back. Each has
// wires of its own, since Verilator would copy an array's whole element for each bit it reads.
// A clock's bit in the vector lets the edge of clk_i through.
module {{ name }} (
  input  wire clk_i,
  input  wire [31:0] unit_i,
  input  wire [{{ stimulus_bits - 1 }}:0] stimulus_i,
  output wire [{{ response_bits - 1 }}:0] response_o
);
{%- for instance in instances %}

  wire [{{ stimulus_bits - 1 }}:0] stimulus_{{ loop.index0 }};
  wire [{{ response_bits - 1 }}:0] response_{{ loop.index0 }};
  assign stimulus_{{ loop.index0 }} = unit_i == {{ loop.index0 }} ? stimulus_i : 0;
{{ instance }}
{%- endfor %}

  assign response_o ={% for unit in 0..instances.len() %} unit_i == {{ unit }} ? response_{{ unit }} :{% endfor %} 0;
endmodule
