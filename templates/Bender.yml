{{ package.origin() }}

package:
  name: "{{ design }}"
  description: {{ package.description() }}

sources:
{%- for source in package.sources %}
  - {{ source }}
{%- endfor %}
{%- if let Some(file) = package.checker %}
  - target: assertions
    files:
      - {{ file }}
{%- endif %}
  - target: test
    files:
      - {{ design }}_tb.v
