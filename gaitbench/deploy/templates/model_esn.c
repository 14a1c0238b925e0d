{# An echo state network. `models/reservoir/esn_in_c.py` gives `model`, the tables and the state. It also rehearses
   this arithmetic in this order, so change the two together. #}
{% from "dense.c" import dense with context %}
{% set n_channels = channels | length %}
#define UNITS {{ model.units }}
#define STATES {{ model.readout.n_in }}

{% include "tanh.c" %}

{% if model.history %}
{% include "taps.c" %}

{% endif %}
{{ dense("read_out", model.readout) }}

/* Each unit's row of UNIT_WEIGHTS holds its input weights, its bias, the share of its state that it keeps, and its gain. */
static void update(const float *restrict old, const float *restrict inputs, float *restrict state) {
    const float *w = UNIT_WEIGHTS;
    const tanh_terms terms = load_tanh_terms();
{% for channel in range(n_channels) %}
    const float input{{ channel }} = inputs[{{ channel }}];
{% endfor %}
{% if model.ring_weight is not none %}
    float neighbour = old[UNITS - 1];
{% else %}
    const float *values = VALUES;
    const uint32_t *places = PLACES;
{% endif %}
    for (int unit = 0; unit < UNITS; unit++, w += {{ n_channels + 3 }}) {
{% if model.ring_weight is not none %}
        float drive = {{ model.ring_weight | c_float }} * neighbour;
        neighbour = old[unit];
{% else %}
        /* A unit's recurrent weights come in pairs, and one word holds where both their states lie, in bytes.
         * Jumping into a list of products, counted back from the unit's last pair, spares a loop's counting. */
        const char *base = (const char *)old;
        float drive = 0;
        values += 2 * PAIRS[unit];
        places += PAIRS[unit];
        switch (PAIRS[unit]) {
{% for left in range(model.most_pairs, 0, -1) %}
        case {{ left }}:
            drive += values[-{{ 2 * left }}] * *(const float *)(base + (places[-{{ left }}] & 0xFFFF));
            drive += values[-{{ 2 * left - 1 }}] * *(const float *)(base + (places[-{{ left }}] >> 16));
            /* fall through */
{% endfor %}
        default:
            break;
        }
{% endif %}
{% for channel in range(n_channels) %}
        drive += w[{{ channel }}] * input{{ channel }};
{% endfor %}
        drive += w[{{ n_channels }}];
        state[unit] = w[{{ n_channels + 1 }}] * old[unit] + w[{{ n_channels + 2 }}] * rational_tanh(&terms, drive);
    }
}

/* The two halves of `states` take turns to hold the newest state. */
static void run_model(gait_detector *d, const float *inputs) {
    float *state = d->states + d->newest * STATES;
    for (int repeat = d->steps ? 0 : {{ model.settle }}; repeat >= 0; repeat--) {
        const float *old = state;
        d->newest = !d->newest;
        state = d->states + d->newest * STATES;
        update(old, inputs, state);
    }
{% if model.history %}
    read_taps(remember(d, inputs), state + UNITS);
{% endif %}
    read_out(READOUT, state, d->outputs);
}
