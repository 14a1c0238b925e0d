{# Vu's network. `EDFNN.c_code` in `models/networks/ed_fnn.py` gives `model`, the tables and the state.
   `history` is a ring of the latest inputs, which the first step fills with its sample. #}
{% set n_joined = model.branch_units * (model.sensor_columns | length) %}
#define LENGTH {{ model.history_samples }}

{% include "dense.c" %}

static void run_model(gait_detector *d, const float *inputs) {
    float delayed[{{ model.n_delays }} * GAIT_CHANNELS], joined[{{ n_joined }}], first[{{ model.hidden_units }}], second[{{ model.hidden_units }}];
    int now = d->steps % LENGTH;
    for (int row = now; row < (d->steps ? now + 1 : LENGTH); row++)
        memcpy(d->history + row * GAIT_CHANNELS, inputs, GAIT_CHANNELS * sizeof(float));
{% for columns in model.sensor_columns %}
{% set n_columns = columns | length %}
    for (int k = 0; k < {{ model.n_delays }}; k++)
        memcpy(delayed + k * {{ n_columns }}, d->history + (now + LENGTH - DELAYS[k]) % LENGTH * GAIT_CHANNELS + {{ columns[0] }},
               {{ n_columns }} * sizeof(float));
    dense(BRANCH{{ loop.index0 }}, delayed, {{ model.n_delays * n_columns }}, joined + {{ loop.index0 * model.branch_units }}, {{ model.branch_units }}, 1);
{% endfor %}
    dense(TRUNK0, joined, {{ n_joined }}, first, {{ model.hidden_units }}, 1);
    dense(TRUNK1, first, {{ model.hidden_units }}, second, {{ model.hidden_units }}, 1);
    dense(HEAD, second, {{ model.hidden_units }}, d->outputs, GAIT_OUTPUTS, 0);
}
