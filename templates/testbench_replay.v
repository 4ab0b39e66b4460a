  // {{ module }}
  reg  [{{ width - 1 }}:0] {{ prefix }}_vectors [0:{{ replayed.line_count() - 1 }}];
  reg  [{{ width - 1 }}:0] {{ prefix }}_vector;
  reg  [{{ outputs.len() - 1 }}:0] {{ prefix }}_wrong;
{%- for view in inputs %}
  reg  {{ view.range }}{{ view.signal }};
{%- endfor %}
{%- for view in outputs %}
  wire {{ view.range }}{{ view.signal }};
{%- endfor %}

  {{ module }} u_{{ prefix }} (
{%- for view in inputs.iter().chain(outputs.iter()) %}
    .{{ view.port.name }}({{ view.signal }}){% if !loop.last %},{% endif %}
{%- endfor %}
  );

  task cycle_{{ prefix }};
    begin
      #1;
{%- for view in outputs %}
      {{ prefix }}_wrong[{{ loop.index0 }}] = {{ view.is_compared }} &&
          {{ view.signal }} !== {{ view.field }};
{%- endfor %}
{%- for view in inputs if view.port.is_clock %}
      {{ view.signal }} = {{ view.field }};
{%- endfor %}
      #1;
{%- for view in inputs if view.port.is_clock %}
      {{ view.signal }} = 1'b0;
{%- endfor %}
    end
  endtask

  task test_{{ prefix }};
    reg [31:0] cycle;
    begin
      $readmemh("{{ replayed.vector_file }}", {{ prefix }}_vectors);
{%- for view in inputs if view.port.is_clock %}
      {{ view.signal }} = 1'b0;
{%- endfor %}
      for (index = 0; index < {{ replayed.line_count() }}; index = index + 1) begin
        {{ prefix }}_vector = {{ prefix }}_vectors[index];
{%- for view in inputs if !view.port.is_clock %}
        {{ view.signal }} = {{ view.field }};
{%- endfor %}
        cycle_{{ prefix }};
        for (cycle = 1; cycle < {{ cycles }} &&
            (!{{ waits }} || |{{ prefix }}_wrong); cycle = cycle + 1) cycle_{{ prefix }};
        if ({{ case }} != 0 && ^{{ prefix }}_vector !== 1'bx) begin
          checked = checked + 1;
          if (|{{ prefix }}_wrong && failures < MAX_REPORTS) begin
            $write("MISMATCH in {{ module }}");
            $display(" at vector %0d (case %0d)", index, {{ case }});
{%- for view in outputs %}
            if ({{ prefix }}_wrong[{{ loop.index0 }}]) $display("  {{ view.port.name }} differs");
{%- endfor %}
          end
          if (|{{ prefix }}_wrong) failures = failures + 1;
        end
      end
    end
  endtask
