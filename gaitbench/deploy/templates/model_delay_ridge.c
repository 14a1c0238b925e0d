{# A ridge on delayed inputs. `DelayRidge.c_model` in `models/reservoir/delays.py` gives `model`, the table and the
   state. #}
{% from "dense.c" import dense with context %}
{% include "history.c" %}

{{ dense("read_out", model.readout) }}

static void run_model(gait_detector *d, const float *inputs) {
    const float *oldest = remember(d, inputs) - (HISTORY - 1) * GAIT_CHANNELS;
    read_out(READOUT, oldest, d->outputs);
}
