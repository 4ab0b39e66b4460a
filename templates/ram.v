{{ opening.comment }}

module {{ opening.name }} (
  {{ opening.ports }}
);

  localparam [{{ address_bits - 1 }}:0] LAST_ADDR = {{ address_bits }}'d{{ depth - 1 }};
  localparam [{{ count_bits - 1 }}:0] MAX_COUNT = ~{{ count_bits }}'d0;

  // One operation is issued a cycle, and all take the same path, so none overtakes another.
  // A signal that ends in _N describes the operation that was issued N cycles ago. It reaches the
  // storage at N = {{ access }}, and what it read is decoded at N = {{ result }}.
  //   host     a request, which gets a response
  //   read     it reads the storage
  //   merge    it is the read of a partial write
  //   fresh    no write to its word has been issued since
  wire host_0, read_0, merge_0, fresh_0;
  wire [{{ address_bits - 1 }}:0] addr_0;
  wire [{{ code_bits - 1 }}:0] inject_0;
{%- for n in 1..=result %}
  reg host_{{ n }}, read_{{ n }}, merge_{{ n }}, fresh_{{ n }};
  reg [{{ address_bits - 1 }}:0] addr_{{ n }};
{%- if n <= access %}
  reg [{{ code_bits - 1 }}:0] inject_{{ n }};
{%- endif %}
{%- endfor %}

  reg init_done_q, merging_q, repair_q, repair_is_merge_q;
  reg [{{ address_bits - 1 }}:0] sweep_addr_q, repair_addr_q;
  reg [31:0] scrub_timer_q;
  reg [{{ data_bits - 1 }}:0] held_data_q, result_q;
  reg [{{ byte_count - 1 }}:0] held_strobe_q;
  reg [{{ code_bits - 1 }}:0] held_inject_q;

  // Issue, by priority: initialisation, a repair (a write-back, or the write of a partial write),
  // a request, a scrub read. Requests wait while a partial write is under way.
  wire accepted, is_full_write, issue_store, scrub_due, issue_scrub;
  wire [{{ data_bits - 1 }}:0] issue_data;
  assign req_ready_o = init_done_q & ~repair_q & ~merging_q;
  assign host_0 = req_valid_i & req_ready_o;
  assign accepted = host_0{% if has_gap %} & (req_addr_i <= LAST_ADDR){% endif %};
  assign is_full_write = req_write_i & (&req_strobe_i);
  assign scrub_due = (|scrub_interval_i) & (scrub_timer_q >= scrub_interval_i);
  assign issue_scrub = scrub_due & init_done_q & ~repair_q & ~req_valid_i;
  assign issue_store = ~init_done_q | repair_q | (accepted & is_full_write);
  assign read_0 = issue_scrub | (accepted & ~is_full_write);
  assign merge_0 = accepted & req_write_i & ~is_full_write;
  assign fresh_0 = 1'b1;
  assign addr_0 = repair_q ? repair_addr_q : host_0 ? req_addr_i : sweep_addr_q;
  assign issue_data = repair_q ? result_q : host_0 ? req_data_i : {{ data_bits }}'d0;
  assign inject_0 = repair_is_merge_q ? held_inject_q : host_0 ? req_inject_i : {{ code_bits }}'d0;

  always @({{ clocking.events }}) begin
    if ({{ clocking.in_reset }}) begin
{%- for n in 1..=result %}
      {host_{{ n }}, read_{{ n }}, merge_{{ n }}} <= 3'd0;
{%- endfor %}
    end else begin
{%- for n in 1..=result %}
      {host_{{ n }}, read_{{ n }}, merge_{{ n }}} <= {host_{{ n - 1 }}, read_{{ n - 1 }}, merge_{{ n - 1 }}};
{%- endfor %}
    end
  end

  always @(posedge clk_i) begin
{%- for n in 1..=result %}
    addr_{{ n }} <= addr_{{ n - 1 }};
    fresh_{{ n }} <= fresh_{{ n - 1 }}{% if n > 1 %} & ~(issue_store & (addr_0 == addr_{{ n - 1 }})){% endif %};
{%- if n <= access %}
    inject_{{ n }} <= inject_{{ n - 1 }};
{%- endif %}
{%- endfor %}
    if (merge_0) begin
      held_data_q <= req_data_i;
      held_strobe_q <= req_strobe_i;
      held_inject_q <= req_inject_i;
    end
  end

  // Sweep: one address serves initialisation, and after it the scrubber.
  always @({{ clocking.events }}) begin
    if ({{ clocking.in_reset }}) begin
      init_done_q <= 1'b0;
      sweep_addr_q <= {{ address_bits }}'d0;
      scrub_timer_q <= 32'd1;
    end else begin
      if (sweep_addr_q == LAST_ADDR) init_done_q <= 1'b1;
      if (!init_done_q || issue_scrub) begin
        sweep_addr_q <= sweep_addr_q == LAST_ADDR ? {{ address_bits }}'d0 : sweep_addr_q + {{ address_bits }}'d1;
      end
      if (issue_scrub) scrub_timer_q <= 32'd1;
      else if (scrub_timer_q < scrub_interval_i) scrub_timer_q <= scrub_timer_q + 32'd1;
    end
  end

  assign init_done_o = init_done_q;

  // Encoder, storage and decoder.
  wire store, was_corrected, was_uncorrectable;
  wire [{{ code_bits - 1 }}:0] encoded, stored;
  wire [{{ data_bits - 1 }}:0] decoded;
  wire [{{ syndrome_bits - 1 }}:0] syndrome;
{%- for line in encoder.unused.iter().chain(decoder.unused.iter()) %}
  {{ line }}
{%- endfor %}
{%- if access == 0 %}
  assign store = issue_store;
{%- endif %}

  {{ design }}_enc u_enc (
    {{ encoder.connections }}
  );

  {{ design }}_ram_storage u_storage (
    .clk_i(clk_i),
    .enable_i(store | read_{{ access }}),
    .write_i(store),
    .addr_i(addr_{{ access }}),
    .data_i(encoded ^ inject_{{ access }}),
    .data_o(stored)
  );

  {{ design }}_dec u_dec (
    {{ decoder.connections }}
  );

  // Result. A corrected word is written back unless a later write has replaced it. A partial write
  // over an uncorrectable word is dropped, so that the word stays uncorrectable.
  wire corrected, failed, is_fresh, write_merge, write_back;
  wire [{{ data_bits - 1 }}:0] strobe_mask, merged;
  reg rsp_valid_q, rsp_corrected_q, rsp_uncorrectable_q;
  assign corrected = read_{{ result }} & was_corrected;
  assign failed = read_{{ result }} & was_uncorrectable;
  assign is_fresh = fresh_{{ result }} & ~(issue_store & (addr_0 == addr_{{ result }}));
  assign write_merge = merge_{{ result }} & ~failed;
  assign write_back = corrected & is_fresh;
{{ strobe_mask }}
  assign merged = (held_data_q & strobe_mask) | (decoded & ~strobe_mask);

  always @({{ clocking.events }}) begin
    if ({{ clocking.in_reset }}) begin
      {merging_q, repair_q, repair_is_merge_q} <= 3'd0;
      {rsp_valid_q, rsp_corrected_q, rsp_uncorrectable_q} <= 3'd0;
    end else begin
      merging_q <= merge_0 | (merging_q & ~merge_{{ result }});
      repair_q <= write_merge | write_back;
      repair_is_merge_q <= write_merge;
      rsp_valid_q <= host_{{ result }};
      rsp_corrected_q <= host_{{ result }} & corrected;
      rsp_uncorrectable_q <= host_{{ result }} & {% if has_gap %}(failed | (addr_{{ result }} > LAST_ADDR)){% else %}failed{% endif %};
    end
  end

  always @(posedge clk_i) begin
    repair_addr_q <= addr_{{ result }};
    result_q <= merge_{{ result }} ? merged : read_{{ result }} ? decoded : {{ data_bits }}'d0;
  end

  assign rsp_valid_o = rsp_valid_q;
  assign rsp_data_o = result_q;
  assign rsp_corrected_o = rsp_corrected_q;
  assign rsp_uncorrectable_o = rsp_uncorrectable_q;

  // Error log. An error in the cycle of clear_i is the first of the new log.
  wire [{{ count_bits - 1 }}:0] corrected_count, failed_count;
  wire has_first;
  reg [{{ count_bits - 1 }}:0] corrected_count_q, failed_count_q;
  reg first_valid_q, first_failed_q;
  reg [{{ address_bits - 1 }}:0] first_addr_q;
  reg [{{ syndrome_bits - 1 }}:0] first_syndrome_q;
  assign corrected_count = clear_i ? {{ count_bits }}'d0 : corrected_count_q;
  assign failed_count = clear_i ? {{ count_bits }}'d0 : failed_count_q;
  assign has_first = first_valid_q & ~clear_i;

  always @({{ clocking.events }}) begin
    if ({{ clocking.in_reset }}) begin
      corrected_count_q <= {{ count_bits }}'d0;
      failed_count_q <= {{ count_bits }}'d0;
      {first_valid_q, first_failed_q} <= 2'd0;
      first_addr_q <= {{ address_bits }}'d0;
      first_syndrome_q <= {{ syndrome_bits }}'d0;
    end else begin
      corrected_count_q <= corrected && corrected_count != MAX_COUNT ?
          corrected_count + {{ count_bits }}'d1 : corrected_count;
      failed_count_q <= failed && failed_count != MAX_COUNT ? failed_count + {{ count_bits }}'d1 : failed_count;
      first_valid_q <= has_first | corrected | failed;
      if (!has_first) first_failed_q <= failed;
      if (!has_first && (corrected || failed)) begin
        first_addr_q <= addr_{{ result }};
        first_syndrome_q <= syndrome;
      end
    end
  end

  assign corrected_count_o = corrected_count_q;
  assign uncorrectable_count_o = failed_count_q;
  assign first_valid_o = first_valid_q;
  assign first_uncorrectable_o = first_failed_q;
  assign first_addr_o = first_addr_q;
  assign first_syndrome_o = first_syndrome_q;
  assign irq_o = |(irq_enable_i & {|failed_count_q, |corrected_count_q});

endmodule
