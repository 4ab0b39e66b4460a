  // Control: a valid bit travels beside each word. Only these bits are reset.
  reg [{{ stages - 1 }}:0] valid_q;
  assign valid_o = valid_q[{{ stages - 1 }}];
{%- if stalls %}
  // All stages move together, unless a word waits at the outputs.
  assign ready_o = ready_i | ~valid_o;
{%- endif %}
  always @({{ clocking.events }}) begin
    if ({{ clocking.in_reset }}) valid_q <= {{ stages }}'d0;
    else {% if stalls %}if (ready_o) {% endif %}valid_q <= {% if stages == 1 %}valid_i{% else %}{{ "{" }}valid_q[{{ stages - 2 }}:0], valid_i}{% endif %};
  end
