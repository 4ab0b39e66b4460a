// {{ design }}_checker: the guarantee as assertions, for a formal tool.
//
// Guarantee
{{ guarantee }}
//
// Make this the top module, with the files of {{ design }}.f, and leave its inputs free.
{%- if pipeline.is_some() %}
// Nothing is asserted of a pipeline before its first reset.
{%- endif %}
//
{{ origin }}

module {{ design }}_checker (
{%- if let Some(pipeline) = pipeline %}
  input wire clk_i,
  input wire {{ pipeline.reset.port() }},
  input wire valid_i,
{%- if self.stalls() %}
  input wire ready_i,
{%- endif %}
{%- endif %}
{%- for stimulus in properties.stimuli %}
  input wire [{{ stimulus.width - 1 }}:0] {{ stimulus.name }}_i{% if !loop.last %},{% endif %}  // {{ stimulus.meaning }}
{%- endfor %}
);
{{ properties.definitions }}
{%- if let Some(pipeline) = pipeline %}

  wire in_reset = {% if !pipeline.reset.active_level() %}!{% endif %}{{ pipeline.reset.port() }};
  logic was_reset = 1'b0;
  always @(posedge clk_i) if (in_reset) was_reset <= 1'b1;
{%- endif %}
{%- for instance in instances %}
{%- let prefix = instance.interface.suffix.as_str() %}

  // {{ instance.module }}, and the stimuli that its outputs belong to.
{%- for (range, signal) in instance.outputs %}
  wire {{ range }}{{ signal }};
{%- endfor %}
  {{ instance.module }} u_{{ prefix }} (
{%- for (port, signal) in instance.connections %}
    .{{ port }}({{ signal }}){% if !loop.last %},{% endif %}
{%- endfor %}
  );
{%- for stimulus in properties.stimuli %}
  wire [{{ stimulus.width - 1 }}:0] {{ prefix }}_{{ stimulus.name }};
{%- endfor %}
{%- let own = self.bundle(&format!("{prefix}_"), "") %}
{%- if let Some(pipeline) = instance.interface.pipeline %}
{%- let bits = self.stimulus_bits() %}
  logic [{{ pipeline.stages - 1 }}:0] {{ prefix }}_valid_q;
  logic [{{ pipeline.stages * bits - 1 }}:0] {{ prefix }}_stimuli_q;
  wire [{{ pipeline.stages }}:0] {{ prefix }}_valid = {{ "{" }}{{ prefix }}_valid_q, valid_i};
  wire [{{ (pipeline.stages + 1) * bits - 1 }}:0] {{ prefix }}_stimuli = {{ "{" }}{{ prefix }}_stimuli_q, {{ self.bundle("", "_i") }}};
  wire {{ prefix }}_has_word = {{ prefix }}_valid[{{ pipeline.stages }}]{% if !pipeline.reset.active_level() %} && !in_reset{% endif %};
  wire {{ prefix }}_moves = {% if self.stalls() %}ready_i || !{{ prefix }}_has_word{% else %}1'b1{% endif %};
  always @(posedge clk_i) begin
    if ({{ prefix }}_moves) {{ prefix }}_stimuli_q <= {{ prefix }}_stimuli[{{ pipeline.stages * bits - 1 }}:0];
    if (in_reset) {{ prefix }}_valid_q <= '0;
    else if ({{ prefix }}_moves) {{ prefix }}_valid_q <= {{ prefix }}_valid[{{ pipeline.stages - 1 }}:0];
  end
  always_comb if (was_reset) begin
    {{ prefix }}_latency: assert ({{ prefix }}_valid_o == {{ prefix }}_has_word);
{%- for port in instance.interface.outputs %}
{%- if port.is_flag %}
    {{ prefix }}_idle_{{ port.name }}: assert ({{ prefix }}_has_word || !{{ prefix }}_{{ port.name }});
{%- endif %}
{%- endfor %}
{%- if self.stalls() %}
    {{ prefix }}_handshake: assert ({{ prefix }}_ready_o == {{ prefix }}_moves);
{%- endif %}
  end
  assign {{ own }} = {{ prefix }}_stimuli[{{ pipeline.stages * bits }} +: {{ bits }}];
  wire {{ prefix }}_shows = was_reset && {{ prefix }}_has_word;
{%- else %}
  assign {{ own }} = {{ self.bundle("", "_i") }};
  wire {{ prefix }}_shows = 1'b1;
{%- endif %}
{%- endfor %}
{{ properties.assertions }}

endmodule
