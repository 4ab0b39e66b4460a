// System testbench for a protected RAM: directed races, then random traffic with upsets, all
// against a scoreboard. It ends with a line that starts with PASS or FAIL.
//
// Define RAM (the module), DEPTH, ADDR_BITS, DATA_BITS, CODE_BITS, SYNDROME_BITS, LATENCY,
// OPERATIONS and POISON (an error that the code flags); SYNC_RESET for --reset sync-high; and
// ERASED (a zero of its width) if the RAM has erased_i. tests/cli/ram.rs does so.

module ram_tb;

  localparam DEPTH = `DEPTH, ADDR_BITS = `ADDR_BITS, DATA_BITS = `DATA_BITS;
  localparam CODE_BITS = `CODE_BITS, BYTES = (DATA_BITS + 7) / 8, LATENCY = `LATENCY;
  localparam [CODE_BITS-1:0] POISON = `POISON, ONE_BIT = 1;
  localparam [BYTES-1:0] ALL_BYTES = ~0;
  localparam QUEUE = 64;

  reg clk = 0, reset = 1, valid = 0, write, clear = 0;
  reg [ADDR_BITS-1:0] addr;
  reg [DATA_BITS-1:0] data;
  reg [BYTES-1:0] strobe;
  reg [CODE_BITS-1:0] inject = 0;
  reg [31:0] scrub_interval = 0;
  reg [1:0] irq_enable = 0;
  wire ready, rsp_valid, rsp_corrected, rsp_uncorrectable, init_done;
  wire first_valid, first_uncorrectable, irq;
  wire [DATA_BITS-1:0] rsp_data;
  wire [15:0] corrected_count, uncorrectable_count;
  wire [ADDR_BITS-1:0] first_addr;
  wire [`SYNDROME_BITS-1:0] first_syndrome;

  `RAM dut (
    .clk_i(clk),
`ifdef SYNC_RESET
    .rst_i(reset),
`else
    .rst_ni(~reset),
`endif
`ifdef ERASED
    .erased_i(`ERASED),
`endif
    .req_valid_i(valid), .req_ready_o(ready), .req_write_i(write), .req_addr_i(addr),
    .req_data_i(data), .req_strobe_i(strobe), .req_inject_i(inject),
    .rsp_valid_o(rsp_valid), .rsp_data_o(rsp_data), .rsp_corrected_o(rsp_corrected),
    .rsp_uncorrectable_o(rsp_uncorrectable), .init_done_o(init_done),
    .scrub_interval_i(scrub_interval), .irq_enable_i(irq_enable), .clear_i(clear),
    .corrected_count_o(corrected_count), .uncorrectable_count_o(uncorrectable_count),
    .first_valid_o(first_valid), .first_uncorrectable_o(first_uncorrectable),
    .first_addr_o(first_addr), .first_syndrome_o(first_syndrome), .irq_o(irq)
  );

  // The scoreboard: each word's data, whether it is poisoned, and what was last stored there.
  reg [DATA_BITS-1:0] expected [0:DEPTH-1];
  reg poisoned [0:DEPTH-1];
  reg [CODE_BITS-1:0] last_stored [0:DEPTH-1];

  // The responses that are due.
  reg [DATA_BITS-1:0] due_data [0:QUEUE-1];
  reg due_is_read [0:QUEUE-1];
  reg due_fails [0:QUEUE-1];
  integer due_cycle [0:QUEUE-1];
  integer asked = 0, answered = 0, now = 0, failures = 0, storage_reads = 0, repairs_seen = 0;
  reg taken, last_corrected;
  reg [ADDR_BITS-1:0] last_read;

  reg [63:0] state = 64'h9e3779b97f4a7c15;
  function [30:0] below(input integer limit);
    begin
      state = state ^ (state << 13);
      state = state ^ (state >> 7);
      state = state ^ (state << 17);
      below = state[62:32] % limit;
    end
  endfunction

  function [DATA_BITS-1:0] random_bits(input integer count);
    integer done;
    for (done = 0; done < count; done = done + 16) begin
      random_bits = (done == 0 ? 0 : random_bits << 16) | below(65536);
    end
  endfunction

  task require(input holds, input [8*48-1:0] what);
    if (holds !== 1'b1) begin
      if (failures < 10) $display("cycle %0d: %0s", now, what);
      failures = failures + 1;
    end
  endtask

  task check_response;
    integer slot;
    begin
      slot = answered % QUEUE;
      require(answered < asked && now == due_cycle[slot], "a response came at the wrong time");
      require(rsp_uncorrectable === due_fails[slot], "rsp_uncorrectable_o is wrong");
      require(!(rsp_uncorrectable && rsp_corrected), "both flags are high");
      if (due_is_read[slot] && !due_fails[slot]) begin
        require(rsp_data === due_data[slot], "a read gave the wrong data");
      end
      last_corrected = rsp_corrected;
      repairs_seen = repairs_seen + rsp_corrected;
      answered = answered + 1;
    end
  endtask

  task record_request;
    integer slot, position;
    reg exists;
    begin
      slot = asked % QUEUE;
      exists = addr < DEPTH;
      due_cycle[slot] = now + LATENCY;
      due_is_read[slot] = !write;
      due_fails[slot] = !exists || (poisoned[addr] && !(write && &strobe));
      if (!due_fails[slot]) begin
        due_data[slot] = expected[addr];
        for (position = 0; write && position < DATA_BITS; position = position + 1) begin
          if (strobe[position / 8]) expected[addr][position] = data[position];
        end
        if (write) poisoned[addr] = inject == POISON;
      end
      asked = asked + 1;
    end
  endtask

  always @(posedge clk) begin
    taken = valid && ready;
    if (!reset) begin
      require(^{ready, rsp_valid, rsp_corrected, rsp_uncorrectable, init_done, irq, first_valid,
          first_uncorrectable, corrected_count, uncorrectable_count} !== 1'bx, "a flag is X");
      require(rsp_valid || !(rsp_corrected || rsp_uncorrectable), "a flag without a response");
      if (rsp_valid) check_response;
      if (taken) record_request;
      if (dut.u_storage.enable_i && dut.u_storage.write_i) begin
        last_stored[dut.u_storage.addr_i] = dut.u_storage.data_i;
      end else if (dut.u_storage.enable_i) begin
        last_read = dut.u_storage.addr_i;
        storage_reads = storage_reads + 1;
      end
    end
    now = now + 1;
  end

  task cycle;
    begin
      #1 clk = 1;
      #1 clk = 0;
    end
  endtask

  task idle(input integer cycles);
    begin
      valid = 0;
      {write, addr, data, strobe} = 'bx;
      repeat (cycles) cycle;
    end
  endtask

  task drain;
    begin
      idle(3 * LATENCY);
      require(answered == asked, "a response is missing");
    end
  endtask

  task request(input is_write, input [ADDR_BITS-1:0] index, input [BYTES-1:0] bytes);
    integer waited;
    begin
      {valid, write, addr, strobe} = {1'b1, is_write, index, bytes};
      data = random_bits(DATA_BITS);
      taken = 0;
      for (waited = 0; taken !== 1'b1 && waited < 4 * LATENCY; waited = waited + 1) cycle;
      require(taken, "a request was never taken");
    end
  endtask

  function is_intact(input [ADDR_BITS-1:0] index);
    is_intact = dut.u_storage.words[index] === last_stored[index];
  endfunction

  task damage(input [ADDR_BITS-1:0] index, input [CODE_BITS-1:0] error);
    dut.u_storage.words[index] = dut.u_storage.words[index] ^ error;
  endtask

  task upset(input [ADDR_BITS-1:0] index);
    if (is_intact(index) && !poisoned[index]) damage(index, ONE_BIT << below(CODE_BITS));
  endtask

  task clear_log;
    begin
      clear = 1;
      idle(1);
      clear = 0;
      require(!first_valid && !irq && !corrected_count && !uncorrectable_count, "not cleared");
    end
  endtask

  // A reset, with whatever is under way, must leave a RAM of good zeros.
  task restart;
    integer index;
    begin
      reset = 1;
      idle(2);
      reset = 0;
      answered = asked;
      for (index = 0; index < DEPTH; index = index + 1) {expected[index], poisoned[index]} = 0;
      idle(DEPTH - 1);
      require(!init_done && !ready, "ready before every word was written");
      idle(1);
      require(init_done, "initialisation did not end");
      for (index = 0; index < DEPTH; index = index + 1) request(0, index, 0);
      drain;
      require(!first_valid, "an error in a word that was never written");
    end
  endtask

  task test_full_rate;
    integer start;
    begin
      scrub_interval = 1;
      start = now;
      repeat (200) request(below(2), below(DEPTH), ALL_BYTES);
      require(now == start + 200, "less than one request a cycle");
      scrub_interval = 0;
      drain;
    end
  endtask

  task test_scrubber;
    integer index, start;
    begin
      for (index = 0; index < DEPTH; index = index + 1) upset(index);
      clear_log;
      scrub_interval = 1;
      idle(3 * DEPTH + 3 * LATENCY);
      for (index = 0; index < DEPTH; index = index + 1) require(is_intact(index), "not scrubbed");
      require(corrected_count >= DEPTH, "scrubbed words were not counted");
      scrub_interval = 7;
      drain;
      start = storage_reads;
      idle(70);
      require(storage_reads == start + 10, "the scrubber's rate is wrong");
      scrub_interval = 0;
      drain;
    end
  endtask

  // A write meets the write-back of a read, then of a scrub, at every distance in cycles.
  task test_races(input [BYTES-1:0] bytes);
    integer offset, victim;
    for (offset = 0; offset < 4 * LATENCY + 4; offset = offset + 1) begin
      victim = below(DEPTH);
      upset(victim);
      request(0, victim, 0);
      idle(offset);
      request(1, victim, bytes);
      drain;
      request(0, victim, 0);
      drain;
      require(!last_corrected, "an error survived a write");

      scrub_interval = 1;
      idle(LATENCY);
      victim = (last_read + 2 * LATENCY) % DEPTH;
      upset(victim);
      idle(offset);
      request(1, victim, bytes);
      drain;
      scrub_interval = 0;
      request(0, victim, 0);
      drain;
      require(!last_corrected, "an error survived a write");
    end
  endtask

  task test_log_and_injection;
    begin
      clear_log;
      irq_enable = 2'b10;
      inject = ONE_BIT << (CODE_BITS - 1);
      request(1, 1, ALL_BYTES >> 1);
      inject = POISON;
      request(1, 0, ALL_BYTES);
      inject = 0;
      request(0, 1, 0);
      drain;
      require(last_corrected && corrected_count == 1 && !irq, "a corrected error was mislogged");
      request(0, 1, 0);
      drain;
      require(!last_corrected, "a corrected word was not written back");

      request(1, 0, ALL_BYTES >> 1);
      request(0, 0, 0);
      drain;
      require(uncorrectable_count == 2 && irq, "an uncorrectable error was mislogged");
      require(first_valid && !first_uncorrectable && first_addr == 1 && first_syndrome != 0,
          "the first error was not kept");

      clear_log;
      dut.failed_count_q = 16'hfffd;
      repeat (5) request(0, 0, 0);
      drain;
      require(uncorrectable_count == 16'hffff, "a counter did not saturate");
      require(first_uncorrectable && first_addr == 0, "the first error was not replaced");
      dut.corrected_count_q = 16'hffff;
      upset(1);
      request(0, 1, 0);
      request(1, 0, ALL_BYTES);
      drain;
      require(corrected_count == 16'hffff, "a counter did not saturate");
    end
  endtask

  // Most requests go to a few words, so that they meet each other's repairs.
  task test_random_traffic;
    integer index, kind;
    repeat (`OPERATIONS) begin
      index = below(4) == 0 ? below(1 << ADDR_BITS) : below(DEPTH < 4 ? DEPTH : 4);
      if (index < DEPTH && below(3) == 0) upset(index);
      if (below(64) == 0) scrub_interval = below(4);
      if (below(4) == 0) idle(below(LATENCY + 2));
      if (index < DEPTH && below(128) == 0) begin
        drain;
        if (is_intact(index) && !poisoned[index]) begin
          damage(index, POISON);
          poisoned[index] = 1;
        end
      end
      kind = below(4);
      request(kind >= 2, index, kind == 3 ? random_bits(BYTES) : ALL_BYTES);
    end
  endtask

  initial begin
    restart;
    test_full_rate;
    test_scrubber;
    test_races(ALL_BYTES);
    test_races(ALL_BYTES >> 1);
    test_log_and_injection;
    test_random_traffic;
    restart;
    require(repairs_seen > `OPERATIONS / 20, "too few upsets were met");
    if (failures == 0) $display("PASS %0d requests, %0d corrected", asked, repairs_seen);
    else $display("FAIL %0d checks", failures);
    $finish;
  end

endmodule
