{# Vu's network. `EDFNN.c_code` in `models/networks/ed_fnn.py` gives `model`, the tables and the state. #}
{% from "dense.c" import dense with context %}
{% include "history.c" %}

{% include "rectified.c" %}

{% for shape in model.branches %}
{{ dense("branch%d" % loop.index0, shape, rectify=true) }}

{% endfor %}
{% for shape in model.trunk %}
{{ dense("trunk%d" % loop.index0, shape, rectify=true) }}

{% endfor %}
{{ dense("head", model.head) }}

static void run_model(gait_detector *d, const float *inputs) {
    float delayed[{{ model.n_delays }} * GAIT_CHANNELS], joined[{{ model.trunk[0].n_in }}], first[{{ model.head.n_in }}], second[{{ model.head.n_in }}];
    const float *newest = remember(d, inputs);
{% for columns in model.sensor_columns %}
    for (int k = 0; k < {{ model.n_delays }}; k++) {
        const float *row = newest - DELAYS[k] * GAIT_CHANNELS;
{% for column in columns %}
        delayed[k * {{ columns | length }} + {{ loop.index0 }}] = row[{{ column }}];
{% endfor %}
    }
    branch{{ loop.index0 }}(BRANCH{{ loop.index0 }}, delayed, joined + {{ loop.index0 * model.branches[0].n_out }});
{% endfor %}
    trunk0(TRUNK0, joined, first);
    trunk1(TRUNK1, first, second);
    head(HEAD, second, d->outputs);
}
