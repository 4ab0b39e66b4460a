{{ comment }}

module {{ name }} (
  {{ ports|join(",\n  ") }}
);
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
