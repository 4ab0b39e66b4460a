// The Verilator side of `parityforge verify`: it answers vectors until its input closes.
//
// A request is a Request, then `count` stimuli. The reply is `count` responses. Stimuli and
// responses are 32-bit words in the machine's byte order, the low word first.
// With the argument +trace, a build that has tracing writes trace.vcd.
// Where CLOCKED is 1, a rising edge of the clock follows each response.

#include <cstdint>
#include <cstdio>
#include <string>

#include <unistd.h>

#include "Vcosim.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

struct Request {
  uint32_t unit, count, stimulus_words, response_words;
};

int main(int argc, char** argv) {
  // Replies get the pipe to themselves, so that a $display in edited Verilog cannot garble them.
  FILE* replies = fdopen(dup(STDOUT_FILENO), "wb");
  dup2(STDERR_FILENO, STDOUT_FILENO);

  VerilatedContext context;
  context.traceEverOn(VM_TRACE);
  Vcosim top{&context};
#if VM_TRACE
  VerilatedVcdC trace;
  if (argc > 1 && std::string{argv[1]} == "+trace") {
    top.trace(&trace, 99);
    trace.open("trace.vcd");
  }
#endif

  const auto settle = [&](bool clock) {
    top.clk_i = clock;
    top.eval();
#if VM_TRACE
    if (trace.isOpen()) trace.dump(context.time());
#endif
    context.timeInc(1);
  };

  Request request;
  while (fread(&request, sizeof request, 1, stdin) == 1) {
    const size_t stimulus_bytes = 4 * size_t{request.stimulus_words};
    const size_t response_bytes = 4 * size_t{request.response_words};
    if (stimulus_bytes > sizeof top.stimulus_i || response_bytes > sizeof top.response_o) return 1;
    top.unit_i = request.unit;
    for (uint32_t index = 0; index < request.count; ++index) {
      if (fread(top.stimulus_i.data(), stimulus_bytes, 1, stdin) != 1) return 1;
      settle(0);
      fwrite(top.response_o.data(), response_bytes, 1, replies);
      if (CLOCKED) settle(1);
    }
    fflush(replies);
  }

  // One more step, so that viewers give the last vector a width.
  settle(0);
#if VM_TRACE
  trace.close();
#endif
  top.final();
  return 0;
}
