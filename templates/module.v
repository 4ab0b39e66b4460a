{{ comment }}

module {{ name }} (
  {{ ports|join(",\n  ") }}
);
{% if let Some(control) = control %}
{{ control }}
{% endif -%}
{% for section in sections %}
{{ section.comment }}
{% for line in section.declarations -%}
{{ line }}
{% endfor -%}
{% for line in section.statements -%}
{{ line }}
{% endfor -%}
{% endfor %}
endmodule
