// {{ design }}_tb: a self-checking testbench.
//
// It applies vectors from the reference model and compares every output bit. Its last line starts
// with PASS or FAIL: look for it, since a simulator can exit 0 having checked nothing.
// Run it in the design folder, with either of:
//   $ iverilog -o tb.vvp -f {{ design }}.f \
//       {{ file }} && vvp tb.vvp
//   $ verilator --binary -o tb --top-module {{ design }}_tb \
//       -f {{ design }}.f \
//       {{ file }} && obj_dir/tb
// Define TRACE to get a waveform in tb.vcd.
//
// A line of a vector file holds the case number, the inputs and the outputs, in port order.
{%- for view in modules %}
//
// {{ view.tested.vector_file }}, from seed {{ seed }}:
{%- if view.clock.is_some() %}
//   A line is a clock cycle. There are bubbles, stalls where the handshake has them, and a reset.
{%- endif %}
{%- for case in view.tested.cases %}
//   {{ loop.index }}. {{ case }}
{%- endfor %}
{%- endfor %}
{%- if !replays.is_empty() %}
//
// A module with state replays runs that its model accepted. There a line holds the case number, 1
// if it waits, a number of cycles, a mask of the outputs to compare, the inputs and the outputs.
// The inputs stay for those cycles, or in a wait until the outputs match. A clock of 1 is an edge.
{%- endif %}
{%- for view in replays %}
//
// {{ view.replayed.vector_file }}, from seed {{ seed }}:
{%- for run in view.replayed.runs %}
//   {{ loop.index }}. {{ run.0 }}
{%- endfor %}
{%- endfor %}
//
{{ origin }}
{{ directives }}
module {{ design }}_tb;

  localparam MAX_REPORTS = 10;

  integer index, checked, failures;
{% for view in modules %}
  // {{ view.module }}
  reg  [{{ view.width - 1 }}:0] {{ view.prefix }}_vectors [0:{{ view.tested.vector_count - 1 }}];
  reg  [{{ view.width - 1 }}:0] {{ view.prefix }}_vector;
{%- if view.clock.is_some() %}
  reg  {{ view.prefix }}_clk_i;
{%- endif %}
{%- for port in view.inputs %}
  reg  {{ port.range }}{{ port.signal }};
{%- endfor %}
{%- for port in view.outputs %}
  wire {{ port.range }}{{ port.signal }};
{%- endfor %}

  {{ view.module }} u_{{ view.prefix }} (
{%- if view.clock.is_some() %}
    .clk_i({{ view.prefix }}_clk_i),
{%- endif %}
{%- for port in view.inputs %}
    .{{ port.name }}({{ port.signal }}),
{%- endfor %}
{%- for port in view.outputs %}
    .{{ port.name }}({{ port.signal }}){% if !loop.last %},{% endif %}
{%- endfor %}
  );

  task report_{{ view.prefix }};
    begin
      $write("MISMATCH in {{ view.module }}");
      $write(" at vector %0d (case %0d, seed {{ seed }})", index, {{ view.case }});
{%- for port in view.inputs %}
      $write("\n  {{ port.name }} ");
{%- for piece in port.printed %}
      $write("%h", {{ piece }});
{%- endfor %}
{%- endfor %}
{%- for port in view.outputs %}
      $write("\n  {{ port.name }} ");
{%- for piece in port.printed %}
      $write("%h", {{ piece }});
{%- endfor %}
      $write(", expected ");
{%- for piece in port.printed_field %}
      $write("%h", {{ piece }});
{%- endfor %}
{%- endfor %}
      $write("\n");
    end
  endtask
{%- if view.clock.is_some() %}

  task tick_{{ view.prefix }};
    begin
      {{ view.prefix }}_clk_i = 1'b1;
      #1 {{ view.prefix }}_clk_i = 1'b0;
    end
  endtask
{%- endif %}

  task test_{{ view.prefix }};
    begin
      $readmemh("{{ view.tested.vector_file }}", {{ view.prefix }}_vectors);
{%- if let Some(clock) = view.clock %}
      {{ view.prefix }}_clk_i = 1'b0;
      {{ clock.reset }} = 1'b{{ clock.reset_level }};
      #1 tick_{{ view.prefix }};
{%- endif %}
      for (index = 0; index < {{ view.tested.vector_count }}; index = index + 1) begin
        {{ view.prefix }}_vector = {{ view.prefix }}_vectors[index];
{%- for port in view.inputs %}
{%- if let Some(clock) = view.clock && !port.is_control %}
        {{ port.signal }} = {{ clock.offered }} ? {{ port.field }} : {{ port.width }}'bx;
{%- else %}
        {{ port.signal }} = {{ port.field }};
{%- endif %}
{%- endfor %}
        #1;
        // A vector that was not read from the file has no case number.
        if ({{ view.case }} != 0 && ^{{ view.prefix }}_vector !== 1'bx) begin
          checked = checked + 1;
{%- for port in view.outputs %}
          {% if loop.first %}if ({% else %}    {% endif %}{% if let Some(clock) = view.clock && !port.is_control %}{{ clock.shown }} && {% endif %}{{ port.signal }} !== {{ port.field }}{% if loop.last %}) begin{% else %} ||{% endif %}
{%- endfor %}
            if (failures < MAX_REPORTS) report_{{ view.prefix }};
            failures = failures + 1;
          end
        end
{%- if view.clock.is_some() %}
        tick_{{ view.prefix }};
{%- endif %}
      end
    end
  endtask
{% endfor %}
{%- for view in replays %}
{{ view }}
{% endfor %}
  initial begin
`ifdef TRACE
    $dumpfile("tb.vcd");
    $dumpvars;
`endif
    checked = 0;
    failures = 0;
{%- for view in modules %}
    test_{{ view.prefix }};
{%- endfor %}
{%- for view in replays %}
    test_{{ view.prefix }};
{%- endfor %}
    if (failures == 0 && checked == {{ total }}) begin
      $display("PASS %0d vectors", checked);
    end else begin
      $display("FAIL %0d mismatches; %0d of {{ total }} vectors were read", failures, checked);
      // These two simulators then exit with an error. Verilog-2005 itself has no way to.
`ifdef __ICARUS__
      $fatal;
`elsif VERILATOR
      $stop;
`endif
    end
    $finish;
  end

endmodule
