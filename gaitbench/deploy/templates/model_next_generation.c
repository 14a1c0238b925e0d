{# A next-generation reservoir. `models/reservoir/next_generation.py` gives `model`, the tables and the state. #}
{% from "dense.c" import dense with context %}
{% include "taps.c" %}

{{ dense("read_out", model.readout) }}

static void run_model(gait_detector *d, const float *inputs) {
    read_taps(remember(d, inputs), d->states);
    read_out(READOUT, d->states, d->outputs);
}
