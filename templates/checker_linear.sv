{%- let word = format!("[{}:0]", self.shape.code_bits - 1) -%}
{%- let count = format!("[{}:0]", self.count_bits() - 1) -%}
{%- if is_definitions %}
  // The stated code{% if lanes > 1 %}: one lane, and then all{% endif %}.
  function automatic [{{ lane.code_bits - 1 }}:0] lane_codeword(input [{{ lane.data_bits - 1 }}:0] data);
    lane_codeword = '0;
{%- for statement in codeword %}
    {{ statement }}
{%- endfor %}
  endfunction

  function automatic {{ word }} codeword(input [{{ shape.data_bits - 1 }}:0] data);
{%- if lanes == 1 %}
    codeword = lane_codeword(data);
{%- else %}
    integer w, j;
    logic [{{ lane.data_bits - 1 }}:0] lane_data;
    logic [{{ lane.code_bits - 1 }}:0] lane_word;
    for (w = 0; w < {{ lanes }}; w = w + 1) begin
      for (j = 0; j < {{ lane.data_bits }}; j = j + 1) lane_data[j] = data[j * {{ lanes }} + w];
      lane_word = lane_codeword(lane_data);
      for (j = 0; j < {{ lane.code_bits }}; j = j + 1) codeword[j * {{ lanes }} + w] = lane_word[j];
    end
{%- endif %}
  endfunction
{%- if address_bits > 0 %}

  function automatic {{ word }} address_mask(input [{{ address_bits - 1 }}:0] addr);
    address_mask = '0;
{%- for statement in address_mask %}
    {{ statement }}
{%- endfor %}
  endfunction
{%- endif %}
{%- if changes_on_failure.is_some() %}

  // The word with its check bits cleared.
  function automatic {{ word }} data_part(input {{ word }} word);
    data_part = '0;
{%- for statement in data_part %}
    {{ statement }}
{%- endfor %}
  endfunction
{%- endif %}

  // The positions that differ and are not ignored{% if lanes > 1 %}, in the lane that has the most{% endif %}.
{%- if claims.corrects_adjacent_pairs %} Two neighbours alone count as one.{% endif %}
  function automatic {{ count }} errors_in(input {{ word }} difference, input [{{ self.positions() - 1 }}:0] ignored);
    integer w, j;
    logic [{{ self.positions() - 1 }}:0] is_wrong;
    logic {{ count }} count;
    errors_in = '0;
    for (w = 0; w < {{ lanes }}; w = w + 1) begin
      count = '0;
      for (j = 0; j < {{ self.positions() }}; j = j + 1) begin
        is_wrong[j] = |difference[j * {{ lanes * position_bits }} + w +: {{ position_bits }}] && !ignored[j];
        count = count + {{ self.count_bits() }}'(is_wrong[j]);
      end
{%- if claims.corrects_adjacent_pairs %}
      if (count == 2 && |(is_wrong & (is_wrong >> 1))) count = 1;
{%- endif %}
      if (count > errors_in) errors_in = count;
    end
  endfunction
{%- else %}
  always_comb if (enc_shows) encoder: assert (enc_code_o == {% if address_bits > 0 %}(codeword(enc_data) ^ address_mask(enc_addr)){% else %}codeword(enc_data){% endif %});

  // What the guarantee promises beside the erasures that there are.
{%- if shape.erasure_bits > 0 %}
  wire [{{ self.positions() - 1 }}:0] skipped = dec_erased;
  wire [31:0] erasures = $countones(dec_erased);
{%- if claims.corrects_beside_erasures %}
  wire [31:0] spare = erasures > {{ guarantee.erasures }} ? 0 : ({{ guarantee.erasures }} - erasures) / 2;
  wire [31:0] corrected = spare < {{ guarantee.corrects }} ? spare : {{ guarantee.corrects }};
{%- else %}
  wire [31:0] corrected = erasures == 0 ? {{ guarantee.corrects }} : 0;
{%- endif %}
  wire [31:0] reach = erasures == 0 ? {{ claims.radius(guarantee, 0) }} : corrected;
  wire [31:0] detected = erasures == 0 ? {{ guarantee.detects }} : {{ guarantee.erasures }} - erasures - reach;
{%- else %}
  wire [{{ self.positions() - 1 }}:0] skipped = {{ self.positions() }}'d0
{%- for position in claims.always_erased %} | {{ self.positions() }}'d1 << {{ position }}{% endfor %};
  wire [31:0] erasures = 0, corrected = {{ guarantee.corrects }}, reach = {{ claims.radius(guarantee, 0) }}, detected = {{ guarantee.detects }};
{%- endif %}

  // The word that was stored, the one that was read, and the one that the decoder took it for.
{%- if address_bits > 0 %}
  wire {{ word }} stored = codeword(dec_data) ^ address_mask(dec_addr);
  wire {{ word }} taken = codeword(dec_data_o) ^ address_mask(dec_addr ^ dec_slip);
{%- else %}
  wire {{ word }} stored = codeword(dec_data);
  wire {{ word }} taken = codeword(dec_data_o);
{%- endif %}
  wire {{ word }} read = stored ^ dec_error;
  wire [31:0] errors = 32'(errors_in(dec_error, skipped));
  wire [31:0] changes = 32'(errors_in(taken ^ read, skipped));
  wire is_consistent = dec_corrected_o == {{ self.report("(taken ^ read)") }}{% if has_repaired %} && dec_code_o == taken{% endif %};
  wire is_right = !dec_uncorrectable_o && dec_data_o == dec_data && is_consistent;

  always_comb if (dec_shows) begin
    exclusive_flags: assert (!(dec_corrected_o && dec_uncorrectable_o));
{%- if guarantee.strict %}
    if (!dec_uncorrectable_o) strict: assert (changes <= reach && is_consistent);
{%- endif %}
{%- if let Some(most) = changes_on_failure %}
    if (dec_uncorrectable_o) data_on_failure: assert (32'(errors_in(data_part(taken ^ read), {% if claims.skips_erased %}skipped{% else %}'0{% endif %})) <= {{ most }});
{%- endif %}
{%- if shape.erasure_bits > 0 %}
    if (erasures > {{ claims.most_erasures(guarantee) }}) too_many_erasures: assert (dec_uncorrectable_o);
{%- endif %}
{%- if address_bits > 0 %}
    if (dec_error == '0 && erasures == 0 && address_mask(dec_slip) != '0) address: assert (dec_uncorrectable_o);
{%- endif %}
    if (erasures <= {{ guarantee.erasures }}{% if address_bits > 0 %} && dec_slip == '0{% endif %}) begin
      if (errors == 0) clean: assert (is_right);
      else if (errors <= corrected) corrects: assert (is_right);
      else if (errors <= reach) never_wrong: assert (is_right || dec_uncorrectable_o);
      else if (errors <= detected) detects: assert (dec_uncorrectable_o);
{%- if let Some(flag) = self.odd_flag() %}
      if (^dec_error) odd_errors: assert ({{ flag }});
{%- if claims.odd_errors == Some(Status::Corrected) %}
      else if (read != taken) even_errors: assert (dec_uncorrectable_o);
{%- endif %}
{%- endif %}
{%- if claims.flags_stuck_words %}
      if (erasures == 0 && (read == '0 || &read)) stuck_words: assert (dec_uncorrectable_o);
{%- endif %}
    end
  end
{%- endif %}
