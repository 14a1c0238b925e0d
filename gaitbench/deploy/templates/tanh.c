{# tanh as a ratio of two polynomials, for a model's template to include. `models/rational_tanh.py` gives `model.tanh`,
   and rehearses this arithmetic in this order, so change the two together. #}
{% set n_terms = model.tanh.top | length %}
typedef struct {
    float top[{{ n_terms }}], bottom[{{ n_terms }}];
} tanh_terms;

/* Load these once, before a loop. Were they not volatile, the compiler would load them again for every tanh. */
static const volatile tanh_terms TANH_TERMS = {
    { {{ model.tanh.top | map("c_float") | join(", ") }} },
    { {{ model.tanh.bottom | map("c_float") | join(", ") }} }
};

static inline tanh_terms load_tanh_terms(void) {
    tanh_terms terms;
{% for i in range(n_terms) %}
    terms.top[{{ i }}] = TANH_TERMS.top[{{ i }}];
    terms.bottom[{{ i }}] = TANH_TERMS.bottom[{{ i }}];
{% endfor %}
    return terms;
}

static inline float rational_tanh(const tanh_terms *terms, float x) {
    float square = x * x, power, top = 1, bottom = 1;
    if (square > {{ model.tanh.limit_squared | c_float }}) {
        x = x > 0 ? {{ model.tanh.limit | c_float }} : -{{ model.tanh.limit | c_float }};
        square = {{ model.tanh.limit_squared | c_float }};
    }
{% for i in range(n_terms) %}
    power {{ "=" if loop.first else "*=" }} square;
    top += terms->top[{{ i }}] * power;
    bottom += terms->bottom[{{ i }}] * power;
{% endfor %}
    return x * top / bottom;
}
