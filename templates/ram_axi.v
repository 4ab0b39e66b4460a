{%- let address_bits = ram.address_bits() -%}
{{ opening.comment }}

module {{ opening.name }} (
  {{ opening.ports }}
);

  localparam [2:0] IDLE = 3'd0, ACCEPT = 3'd1, REQUEST = 3'd2, AWAIT = 3'd3, RESPOND = 3'd4;
  localparam [1:0] OKAY = 2'd0, SLVERR = 2'd2;
  localparam [11:0] STATUS = 12'h000, IRQ_ENABLE = 12'h004, CLEAR = 12'h008,
      SCRUB_INTERVAL = 12'h00c, CORRECTED_COUNT = 12'h010, UNCORRECTABLE_COUNT = 12'h014,
      FIRST_ADDRESS = 12'h018, ZERO_WORD = 12'h01c;

  reg [2:0] state_q;
  reg is_write_q, failed_q;
  reg [{{ select_bit }}:2] addr_q;
  reg [31:0] wdata_q, rdata_q, scrub_interval_q;
  reg [3:0] wstrb_q;
  reg [1:0] irq_enable_q;
  reg [{{ ram.shape.code_bits - 1 }}:0] inject_q;

  wire req_ready, rsp_valid, rsp_uncorrectable, unused_rsp_corrected;
  wire init_done, first_valid, first_uncorrectable;
  wire [{{ ram.shape.data_bits - 1 }}:0] req_data, rsp_data;
  wire [{{ ram.byte_count() - 1 }}:0] req_strobe;
  wire [{{ count_bits - 1 }}:0] corrected_count, uncorrectable_count;
  wire [{{ address_bits - 1 }}:0] first_addr;
  wire [{{ ram.shape.syndrome_bits - 1 }}:0] first_syndrome;

  // Address decoding.
  wire [{{ select_bit }}:0] addr;
  wire [11:0] offset;
  wire [{{ index_bit - 1 }}:0] lane;
  wire is_register, is_word, is_zeroing, is_readable, is_writable, sets_register;
  wire [31:0] byte_mask, written, old_value, new_value, lane_data;
  assign addr = {addr_q, 2'd0};
  assign offset = addr[11:0];
  assign lane = addr[{{ index_bit - 1 }}:0];
  assign is_register = ~(|addr[{{ select_bit }}:12]);
  assign is_word = addr[{{ select_bit }}]
{%- if index_bit + address_bits < select_bit %} & ~(|addr[{{ select_bit - 1 }}:{{ index_bit + address_bits }}]){% endif %}
{%- if !lanes.len().is_power_of_two() %} & (lane < {{ index_bit }}'d{{ 4 * lanes.len() }}){% endif %};
  assign is_zeroing = is_register & is_write_q & (offset == ZERO_WORD) & (written < 32'd{{ ram.depth }});
  assign is_writable = (offset == IRQ_ENABLE) | (offset == CLEAR) | (offset == SCRUB_INTERVAL) |
      (offset[11] & ({1'b0, offset[10:0]} < 12'd{{ 4 * inject.len() }}));
  assign is_readable = is_writable | (offset <= ZERO_WORD) |
      ((offset[11:10] == 2'd1) & ({1'b0, offset[9:0]} < 11'd{{ 4 * syndrome.len() }}));
  assign sets_register = (state_q == ACCEPT) & is_register & is_write_q;

  // Registers.
  assign byte_mask = {{ "{{" }}8{wstrb_q[3]}}, {8{wstrb_q[2]}}, {8{wstrb_q[1]}}, {8{wstrb_q[0]}}};
  assign written = wdata_q & byte_mask;
  assign new_value = written | (old_value & ~byte_mask);
  assign old_value =
      offset == STATUS ? {28'd0, irq_o, first_uncorrectable, first_valid, init_done} :
      offset == IRQ_ENABLE ? {30'd0, irq_enable_q} :
      offset == SCRUB_INTERVAL ? scrub_interval_q :
      offset == CORRECTED_COUNT ? {{ "{" }}{{ 32 - count_bits }}'d0, corrected_count} :
      offset == UNCORRECTABLE_COUNT ? {{ "{" }}{{ 32 - count_bits }}'d0, uncorrectable_count} :
      offset == FIRST_ADDRESS ? {{ "{" }}{{ 32 - address_bits }}'d0, first_addr} :
{%- for piece in syndrome.iter().chain(inject.iter()) %}
      offset == 12'h{{ "{:03x}"|format(piece.offset) }} ? {{ piece.padded }} :
{%- endfor %}
      32'd0;

  always @({{ clocking.events }}) begin
    if ({{ clocking.in_reset }}) begin
      irq_enable_q <= 2'd0;
      scrub_interval_q <= 32'd0;
      inject_q <= {{ ram.shape.code_bits }}'d0;
    end else if (sets_register) begin
      if (offset == IRQ_ENABLE) irq_enable_q <= new_value[1:0];
      if (offset == SCRUB_INTERVAL) scrub_interval_q <= new_value;
{%- for piece in inject %}
      if (offset == 12'h{{ "{:03x}"|format(piece.offset) }}) {{ piece.bits }} <= new_value[{{ piece.width - 1 }}:0];
{%- endfor %}
    end else if (rsp_valid && is_write_q) begin
      inject_q <= {{ ram.shape.code_bits }}'d0;
    end
  end

  // The RAM. A bus word is one lane of a RAM word, so with several lanes every write is partial.
{{ write_data }}
{{ write_strobe }}
  assign lane_data =
{%- for piece in lanes %}
      lane == {{ index_bit }}'d{{ piece.offset }} ? {{ piece.padded }} :
{%- endfor %}
      32'd0;

  {{ design }}_ram u_ram (
    .clk_i(clk_i),
    .{{ clocking.reset_port }}({{ clocking.reset_port }}),
    .req_valid_i(state_q == REQUEST),
    .req_write_i(is_write_q),
    .req_addr_i(is_zeroing ? written[{{ address_bits - 1 }}:0] : addr[{{ index_bit + address_bits - 1 }}:{{ index_bit }}]),
    .req_data_i(req_data),
    .req_strobe_i(req_strobe),
    .req_inject_i(inject_q),
    .scrub_interval_i(scrub_interval_q),
    .irq_enable_i(irq_enable_q),
    .clear_i(sets_register & (offset == CLEAR) & written[0]),
{%- if ram.shape.erasure_bits > 0 %}
    .erased_i(erased_i),
{%- endif %}
    .req_ready_o(req_ready),
    .rsp_valid_o(rsp_valid),
    .rsp_data_o(rsp_data),
    .rsp_corrected_o(unused_rsp_corrected),
    .rsp_uncorrectable_o(rsp_uncorrectable),
    .init_done_o(init_done),
    .corrected_count_o(corrected_count),
    .uncorrectable_count_o(uncorrectable_count),
    .first_valid_o(first_valid),
    .first_uncorrectable_o(first_uncorrectable),
    .first_addr_o(first_addr),
    .first_syndrome_o(first_syndrome),
    .irq_o(irq_o)
  );

  // Transfers. When a read and a write both wait, they take turns.
  wire has_write, takes_write;
  assign has_write = s_axi_awvalid & s_axi_wvalid;
  assign takes_write = has_write & ~(s_axi_arvalid & is_write_q);

  always @({{ clocking.events }}) begin
    if ({{ clocking.in_reset }}) begin
      state_q <= IDLE;
      {is_write_q, failed_q} <= 2'd0;
      rdata_q <= 32'd0;
    end else begin
      case (state_q)
        IDLE: if (has_write || s_axi_arvalid) begin
          state_q <= ACCEPT;
          is_write_q <= takes_write;
        end
        ACCEPT: begin
          state_q <= is_word || is_zeroing ? REQUEST : RESPOND;
          failed_q <= ~(is_register & (is_write_q ? is_writable : is_readable));
          rdata_q <= is_register ? old_value : 32'd0;
        end
        REQUEST: if (req_ready) state_q <= AWAIT;
        AWAIT: if (rsp_valid) begin
          state_q <= RESPOND;
          failed_q <= rsp_uncorrectable;
          rdata_q <= lane_data;
        end
        default: if (is_write_q ? s_axi_bready : s_axi_rready) state_q <= IDLE;
      endcase
    end
  end

  always @(posedge clk_i) begin
    if (state_q == IDLE) begin
      addr_q <= takes_write ? s_axi_awaddr[{{ select_bit }}:2] : s_axi_araddr[{{ select_bit }}:2];
      wdata_q <= s_axi_wdata;
      wstrb_q <= s_axi_wstrb;
    end
  end

  assign s_axi_awready = (state_q == ACCEPT) & is_write_q;
  assign s_axi_wready = s_axi_awready;
  assign s_axi_arready = (state_q == ACCEPT) & ~is_write_q;
  assign s_axi_bvalid = (state_q == RESPOND) & is_write_q;
  assign s_axi_rvalid = (state_q == RESPOND) & ~is_write_q;
  assign s_axi_bresp = failed_q ? SLVERR : OKAY;
  assign s_axi_rresp = s_axi_bresp;
  assign s_axi_rdata = rdata_q;

  wire unused_bits;
  assign unused_bits = ^{s_axi_awprot, s_axi_arprot, s_axi_awaddr[1:0], s_axi_araddr[1:0]};

endmodule
