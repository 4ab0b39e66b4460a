{%- let word = format!("[{}:0]", self.shape.read_bits - 1) -%}
{%- let bits = levels.field_bits -%}
{%- if is_definitions %}
{%- for (index, table) in text.tables.iter().enumerate() %}
  function automatic [{{ sum_bits - 1 }}:0] table{{ index }}(input [{{ bits - 1 }}:0] level);
    case (level)
{%- for value in table.iter() %}
{%- if value.clone() > 0 %}
      {{ bits }}'d{{ loop.index0 }}: table{{ index }} = {{ sum_bits }}'d{{ value }};
{%- endif %}
{%- endfor %}
      default: table{{ index }} = '0;
    endcase
  endfunction
{% endfor %}
  // The stated code: the levels that the cells can have, and the sums that are 0.
  function automatic is_clean(input {{ word }} word);
    is_clean = 1'b1;
{%- for condition in text.clean %}
    is_clean = is_clean && {{ condition }};
{%- endfor %}
  endfunction

  function automatic [{{ shape.read_data_bits - 1 }}:0] data_of(input {{ word }} word);
{%- for (start, width, value) in text.data %}
    data_of[{{ start }} +: {{ width }}] = {{ width }}'({{ value }});
{%- endfor %}
  endfunction
{%- else %}
{%- if self.stored_bits() == levels.field_bits %}
  always_comb if (enc_shows) encoder: assert (is_clean(enc_code_o) && data_of(enc_code_o) == enc_data);
{%- else %}
  // A row of the matrix is its product with a single 1.
  logic {{ word }} row;
  always_comb begin
    for (integer j = 0; j < {{ self.cells() }}; j = j + 1) row[j * {{ bits }} +: {{ bits }}] = {{ bits }}'(enc_code_o[j * {{ self.stored_bits() }} +: {{ self.stored_bits() }}]);
    if (enc_shows) encoder: assert (is_clean(row) && enc_code_o[{{ shape.data_bits - 1 }}:0] == enc_data);
  end
{%- endif %}

  // How the word that is read differs from the clean one.
  logic [63:0] errors, downward, erasures;
  logic [{{ bits - 1 }}:0] was, is, size;
  logic is_covered;
  always_comb begin
    errors = 0;
    downward = 0;
    erasures = 0;
    is_covered = is_clean(dec_word);
    for (integer j = 0; j < {{ self.cells() }}; j = j + 1) begin
      was = dec_word[j * {{ bits }} +: {{ bits }}];
      is = dec_read[j * {{ bits }} +: {{ bits }}];
      size = is < was ? was - is : is - was;
{%- match claims.shifts %}
{%- when Shifts::Steps %}
      errors = errors + 64'(size);
{%- when _ %}
      {% if shape.erasure_bits > 0 %}if (dec_erased[j]) erasures = erasures + 1;
      else {% endif %}if (size != 0) begin
        errors = errors + 1;
        downward = downward + 64'(is < was);
        is_covered = is_covered && size <= {{ levels.magnitude }} && is <= {{ levels.top }};
      end
{%- endmatch %}
    end
{%- if let Shifts::Upward { downward } = claims.shifts %}
    is_covered = is_covered && downward <= {{ downward }};
{%- endif %}
  end
  wire is_right = !dec_uncorrectable_o && dec_data_o == data_of(dec_word)
{%- if has_repaired && claims.repaired > 0 %} && dec_code_o[{{ claims.repaired * bits - 1 }}:0] == dec_word[{{ claims.repaired * bits - 1 }}:0]{% endif %};
{%- if let Some(most) = self.largest_repaired_sum() %}

  logic is_in_range;
  always_comb begin
    is_in_range = 1'b1;
    for (integer j = 0; j < {{ shape.read_data_bits / bits }}; j = j + 1) is_in_range = is_in_range && dec_data_o[j * {{ bits }} +: {{ bits }}] <= {{ most }};
  end
{%- endif %}

  always_comb if (dec_shows) begin
    exclusive_flags: assert (!(dec_corrected_o && dec_uncorrectable_o));
{%- if let Data::Cells(_) = claims.data %}
    flags: assert (dec_corrected_o == (dec_syndrome_o != '0 && !dec_uncorrectable_o));
{%- endif %}
{%- if self.largest_repaired_sum().is_some() %}
    if (!dec_uncorrectable_o) range: assert (is_in_range);
{%- endif %}
{%- if has_repaired && guarantee.strict && claims.repaired > 0 %}
    if (!dec_uncorrectable_o) strict: assert (is_clean(dec_code_o));
{%- endif %}
    if (is_covered && erasures == 0) begin
      if (errors == 0) clean: assert (is_right && !dec_corrected_o);
      else if (errors <= {{ guarantee.corrects }}) corrects: assert (is_right && (errors > 1 || dec_corrected_o));
      else if (errors <= {{ guarantee.detects }}) never_wrong: assert (is_right || dec_uncorrectable_o);
    end
{%- if shape.erasure_bits > 0 %}
    if (is_covered && errors <= {{ guarantee.corrects }} && 2 * errors + erasures <= {{ guarantee.erasures }}) recovers: assert (is_right);
{%- endif %}
  end
{%- endif %}
