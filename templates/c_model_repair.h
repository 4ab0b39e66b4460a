

/* The position whose column is `syndrome`, which is not 0, or the length if there is none. It
 * compares 32 columns at a time.{% if decoder.corrects_adjacent %} With `is_pair`, each column counts together with the next.{% endif %} */
static inline uint32_t {{ name }}_locate(const uint32_t *syndrome{% if decoder.corrects_adjacent %}, int is_pair{% endif %}) {
  for (uint32_t i = 0; i < {{ lane }}_CODE_WORDS; i++) {
    uint32_t matches = UINT32_MAX, position = 32 * i;
    for (uint32_t row = 0; row < {{ upper }}_ROWS && matches != 0; row++) {
      uint32_t ones = {{ name }}_rows[row][i];
{%- if decoder.corrects_adjacent %}
      uint32_t next = i + 1 < {{ lane }}_CODE_WORDS ? {{ name }}_rows[row][i + 1] : 0;
      if (is_pair) ones ^= (ones >> 1) | (next << 31);
{%- endif %}
      matches &= {{ name }}_bit(syndrome, row) ? ones : ~ones;
    }
    for (; matches != 0; matches >>= 1, position++) {
      if (matches & 1u) return position;
    }
  }
  return {{ lane }}_CODE_BITS;
}
{%- if decoder.corrects == 2 %}

static inline void {{ name }}_xor_column(uint32_t *syndrome, uint32_t position) {
  for (uint32_t row = 0; row < {{ upper }}_ROWS; row++) {
    uint32_t bit = {{ name }}_bit({{ name }}_rows[row], position);
    {{ name }}_xor_bit(syndrome, row, bit);
  }
}
{%- endif %}

/* `word` fails some check. */
static inline int {{ name }}_repair(uint32_t *word) {
  uint32_t syndrome[({{ upper }}_ROWS + 31) / 32] = {0}, wrong{% if decoder.trusts_odd_parity %}, sum = 0{% endif %};
  for (uint32_t row = 0; row < {{ upper }}_ROWS; row++) {
    {{ name }}_xor_bit(syndrome, row, {{ name }}_syndrome_bit(word, row));
  }
  wrong = {{ name }}_locate(syndrome{% if decoder.corrects_adjacent %}, 0{% endif %});
  if (wrong < {{ lane }}_CODE_BITS) {
    {{ name }}_xor_bit(word, wrong, 1);
    return {{ upper }}_CORRECTED;
  }
{%- if decoder.corrects_adjacent %}
  wrong = {{ name }}_locate(syndrome, 1);
  if (wrong + 1 < {{ lane }}_CODE_BITS) {
    {{ name }}_xor_bit(word, wrong, 1);
    {{ name }}_xor_bit(word, wrong + 1, 1);
    return {{ upper }}_CORRECTED;
  }
{%- endif %}
{%- if decoder.corrects == 2 %}
  /* Take each bit in turn as one of two errors, and look for the other. */
  for (uint32_t first = 0; first < {{ lane }}_CODE_BITS; first++) {
    {{ name }}_xor_column(syndrome, first);
    wrong = {{ name }}_locate(syndrome);
    if (wrong < {{ lane }}_CODE_BITS) {
      {{ name }}_xor_bit(word, first, 1);
      {{ name }}_xor_bit(word, wrong, 1);
      return {{ upper }}_CORRECTED;
    }
    {{ name }}_xor_column(syndrome, first);
  }
{%- endif %}
{%- if decoder.trusts_odd_parity %}
  /* As the fast flags do, report any odd number of errors as corrected. */
  for (uint32_t i = 0; i < {{ lane }}_CODE_WORDS; i++) sum ^= word[i];
  if ({{ name }}_parity(sum)) return {{ upper }}_CORRECTED;
{%- endif %}
  return {{ upper }}_UNCORRECTABLE;
}
