// Routes a vector to the module that unit_i selects, and that module's outputs back.
module {{ name }} (
  input  wire clk_i,
  input  wire [31:0] unit_i,
  input  wire [{{ stimulus_bits - 1 }}:0] stimulus_i,
  output wire [{{ response_bits - 1 }}:0] response_o
);
  wire [{{ stimulus_bits - 1 }}:0] stimulus [0:{{ instances.len() - 1 }}];
  wire [{{ response_bits - 1 }}:0] response [0:{{ instances.len() - 1 }}];
{% for instance in instances %}
  assign stimulus[{{ loop.index0 }}] = unit_i == {{ loop.index0 }} ? stimulus_i : 0;
{{ instance }}
{% endfor %}
  assign response_o = response[unit_i];
endmodule
