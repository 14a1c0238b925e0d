{# An LSTM or GRU that keeps its state. `SequenceRNN.c_code` in `models/networks/stateful.py` gives `model`, the tables
   and the state. The gates are in torch's order. #}
{% from "dense.c" import dense with context %}
#define HIDDEN {{ model.head.n_in }}

{% include "tanh.c" %}

static inline float sigmoid(const tanh_terms *terms, float x) { return 0.5f + 0.5f * rational_tanh(terms, 0.5f * x); }

{{ dense("from_inputs", model.from_inputs) }}

{{ dense("from_state", model.from_state) }}

{{ dense("head", model.head) }}

static void advance_state(gait_detector *d) {
    from_state(FROM_STATE, d->hidden, d->state_drive);
    const tanh_terms terms = load_tanh_terms();
    for (int unit = 0; unit < HIDDEN; unit++) {
        const float *in = d->input_drive + unit, *state = d->state_drive + unit;
{% if model.cell == "lstm" %}
        float input_gate = sigmoid(&terms, in[0] + state[0]);
        float forget_gate = sigmoid(&terms, in[HIDDEN] + state[HIDDEN]);
        float candidate = rational_tanh(&terms, in[2 * HIDDEN] + state[2 * HIDDEN]);
        float output_gate = sigmoid(&terms, in[3 * HIDDEN] + state[3 * HIDDEN]);
        d->cell[unit] = forget_gate * d->cell[unit] + input_gate * candidate;
        d->hidden[unit] = output_gate * rational_tanh(&terms, d->cell[unit]);
{% else %}
        float reset_gate = sigmoid(&terms, in[0] + state[0]);
        float update_gate = sigmoid(&terms, in[HIDDEN] + state[HIDDEN]);
        float candidate = rational_tanh(&terms, in[2 * HIDDEN] + reset_gate * state[2 * HIDDEN]);
        d->hidden[unit] = candidate + update_gate * (d->hidden[unit] - candidate);
{% endif %}
    }
}

static void run_model(gait_detector *d, const float *inputs) {
    from_inputs(FROM_INPUTS, inputs, d->input_drive);
    for (int repeat = d->steps ? 0 : {{ model.settle }}; repeat >= 0; repeat--) advance_state(d);
    head(HEAD, d->hidden, d->outputs);
}
