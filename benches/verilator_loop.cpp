// Runs the (72,64) decoder over random words in memory, and prints its vectors a second.
// There is no pipe and no model here, so this is Verilator at its best.

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <random>
#include <vector>

#include "Vd_dec.h"

int main() {
  constexpr size_t kWords = 8192, kRounds = 1000;
  std::vector<uint32_t> inputs(3 * kWords);
  std::vector<uint64_t> outputs(2 * kWords);
  std::mt19937 random;
  for (auto& word : inputs) word = random();

  Vd_dec decoder;
  const auto start = std::chrono::steady_clock::now();
  for (size_t round = 0; round < kRounds; ++round) {
    for (size_t i = 0; i < kWords; ++i) {
      decoder.code_i[0] = inputs[3 * i];
      decoder.code_i[1] = inputs[3 * i + 1];
      decoder.code_i[2] = inputs[3 * i + 2] & 0xff;
      decoder.eval();
      outputs[2 * i] = decoder.data_o;
      outputs[2 * i + 1] = decoder.syndrome_o | decoder.corrected_o << 8 | decoder.uncorrectable_o << 9;
    }
  }
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  printf("%f\n", kWords * kRounds / taken.count());
  return outputs[0] == outputs[2];  // Reading the outputs keeps the loop alive.
}
