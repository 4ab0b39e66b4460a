/* Runs the C model of a design called `ecc` on hex words, a line each. It prints as `encode` does,
 * or for `check` 0 or 1, or as `decode` does. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ecc.h"

#ifdef ECC_ADDRESS_BITS
#define AT_ADDRESS , strtoull(argv[2], NULL, 16)
#else
#define AT_ADDRESS
#endif

/* The spare bits are set, since the model must ignore them. */
static void read_word(const char *line, uint32_t *word, size_t bits) {
  size_t digits = strcspn(line, "\n");
  memset(word, 0, (bits + 31) / 32 * sizeof *word);
  for (size_t i = 0; i < digits; i++) {
    char digit[2] = {line[digits - 1 - i], 0};
    word[i / 8] |= (uint32_t)strtoul(digit, NULL, 16) << (i % 8 * 4);
  }
  if (bits % 32 != 0) word[bits / 32] |= UINT32_MAX << (bits % 32);
}

static void print_word(const uint32_t *word, size_t bits) {
  if (bits % 32 != 0 && word[bits / 32] >> (bits % 32) != 0) printf("spare bits are set: ");
  for (size_t i = (bits + 3) / 4; i-- > 0;) printf("%x", (word[i / 8] >> (i % 8 * 4)) & 15u);
}

int main(int argc, char **argv) {
  static char line[ECC_CODE_BITS / 4 + 8];
  uint32_t data[ECC_DATA_WORDS], code[ECC_CODE_WORDS];
  if (argc != 3) return 2;
  while (fgets(line, sizeof line, stdin)) {
    memset(data, 0xa5, sizeof data);
    memset(code, 0xa5, sizeof code);
    if (strcmp(argv[1], "encode") == 0) {
      read_word(line, data, ECC_DATA_BITS);
      ecc_encode(data AT_ADDRESS, code);
      print_word(code, ECC_CODE_BITS);
    } else if (strcmp(argv[1], "check") == 0) {
      read_word(line, code, ECC_CODE_BITS);
      printf("%d", ecc_is_codeword(code AT_ADDRESS));
    } else {
#ifdef ECC_CORRECTED
      static const char *const statuses[] = {"ok", "corrected", "uncorrectable"};
      read_word(line, code, ECC_CODE_BITS);
      int status = ecc_decode(code AT_ADDRESS, data);
      print_word(data, ECC_DATA_BITS);
      printf(" %s", statuses[status]);
#endif
    }
    printf("\n");
  }
  return 0;
}
