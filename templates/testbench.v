// {{ design }}_tb: a self-checking testbench.
//
// It applies vectors from the reference model and compares every output bit. Its last line starts
// with PASS or FAIL: look for it, since a simulator can exit 0 having checked nothing.
// Run it in this folder, with either of:
//   $ iverilog -o tb.vvp -f {{ design }}.f \
//       {{ design }}_tb.v && vvp tb.vvp
//   $ verilator --binary -o tb -f {{ design }}.f \
//       {{ design }}_tb.v && obj_dir/tb
// Define TRACE to get a waveform in tb.vcd.
//
// A line of a vector file holds the case number, the inputs and the outputs, in port order.
{%- for view in units %}
//
// {{ view.unit.vector_file }}, from seed {{ seed }}:
{%- for case in view.unit.cases %}
//   {{ loop.index }}. {{ case }}
{%- endfor %}
{%- endfor %}
//
{{ origin }}

module {{ design }}_tb;

  localparam MAX_REPORTS = 10;

  integer index, checked, failures;
{% for view in units %}
  // {{ view.module }}
  reg  [{{ view.width - 1 }}:0] {{ view.prefix }}_vectors [0:{{ view.unit.vector_count - 1 }}];
  reg  [{{ view.width - 1 }}:0] {{ view.prefix }}_vector;
{%- for port in view.inputs %}
  reg  {{ port.range }}{{ port.signal }};
{%- endfor %}
{%- for port in view.outputs %}
  wire {{ port.range }}{{ port.signal }};
{%- endfor %}

  {{ view.module }} u_{{ view.prefix }} (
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

  task test_{{ view.prefix }};
    begin
      $readmemh("{{ view.unit.vector_file }}", {{ view.prefix }}_vectors);
      for (index = 0; index < {{ view.unit.vector_count }}; index = index + 1) begin
        {{ view.prefix }}_vector = {{ view.prefix }}_vectors[index];
{%- for port in view.inputs %}
        {{ port.signal }} = {{ port.field }};
{%- endfor %}
        #1;
        // A vector that was not read from the file has no case number.
        if ({{ view.case }} != 0 && ^{{ view.prefix }}_vector !== 1'bx) begin
          checked = checked + 1;
{%- for port in view.outputs %}
          {% if loop.first %}if ({% else %}    {% endif %}{{ port.signal }} !== {{ port.field }}{% if loop.last %}) begin{% else %} ||{% endif %}
{%- endfor %}
            if (failures < MAX_REPORTS) report_{{ view.prefix }};
            failures = failures + 1;
          end
        end
      end
    end
  endtask
{% endfor %}
  initial begin
`ifdef TRACE
    $dumpfile("tb.vcd");
    $dumpvars;
`endif
    checked = 0;
    failures = 0;
{%- for view in units %}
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
