{# A causal TCN. `TCN.c_code` in `models/networks/tcn.py` gives `model`, the tables and the state. #}
{% from "dense.c" import add_products, dense, for_blocks with context %}
#define WIDTH {{ model.head.n_in }}
#define LAYERS {{ model.layers }}
#define OLDER_TAPS {{ model.kernel - 1 }}

{% include "rectified.c" %}

{{ dense("entry", model.entry) }}

{{ dense("head", model.head) }}

/* A layer's bias and all its taps but the newest, for this step and for the next. Both steps' inputs are known by now,
 * so each weight is loaded once for the two. `row` is the oldest of the ring's `length` rows. */
static void older_taps(const float *w, const float *ring, uint32_t row, uint32_t length, uint32_t dilation, float *sums) {
{% filter indent(first=true) %}
{% call(rows) for_blocks(model.older.blocks) %}
{% for row in range(rows) %}
float now{{ row }} = w[{{ row }}], next{{ row }} = w[{{ row }}];
{% endfor %}
w += {{ rows }};
for (uint32_t tap = 0, at = row; tap < OLDER_TAPS; tap++, at += dilation) {
    const float *now = ring + at % length * WIDTH, *next = ring + (at + 1) % length * WIDTH;
    {{ add_products(rows, model.head.n_in, ["now", "next"]) | trim | indent }}
}
{% for row in range(rows) %}
sums[first + {{ row }}] = now{{ row }};
sums[WIDTH + first + {{ row }}] = next{{ row }};
{% endfor %}
{% endcall %}
{% endfilter %}
}

/* Add the newest tap to the older ones' `sums`, rectify, and add the layer's input. */
static void finish_layer(const float *w, const float *sums, const float *in, float *out) {
{% filter indent(first=true) %}
{% call(rows) for_blocks(model.newest.blocks) %}
const float *x = in;
{% for row in range(rows) %}
float x{{ row }} = sums[first + {{ row }}];
{% endfor %}
{{ add_products(rows, model.head.n_in, ["x"]) | trim }}
{% for row in range(rows) %}
out[first + {{ row }}] = in[first + {{ row }}] + rectified(x{{ row }});
{% endfor %}
{% endcall %}
{% endfilter %}
}

/* Each layer keeps as many of its inputs in a ring as its kernel reaches back, so a step computes one new column of
 * the network. The first step fills the rings, as if its sample had always been there. Odd and even layers take turns
 * to work out their older taps, so that all steps take about as long. */
static void run_model(gait_detector *d, const float *inputs) {
    uint32_t step = (uint32_t)d->steps, length = OLDER_TAPS + 1;
    float last[WIDTH], *ring = d->rings, *in = ring + step % length * WIDTH;
    entry(ENTRY, inputs, in);
    for (uint32_t layer = 0; layer < LAYERS; layer++) {
        uint32_t next_length = 2 * length - 1;
        float *next_ring = ring + length * WIDTH, *sums = d->sums + layer * 2 * WIDTH;
        float *out = layer + 1 < LAYERS ? next_ring + step % next_length * WIDTH : last;
        for (uint32_t i = WIDTH; i < length * WIDTH && !step; i++) ring[i] = ring[i - WIDTH];
        if (!step || (step + layer) % 2 == 0)
            older_taps(OLDER + layer * WIDTH * (OLDER_TAPS * WIDTH + 1), ring, (step + 1) % length, length, (uint32_t)1 << layer, sums);
        else
            sums += WIDTH;
        finish_layer(NEWEST + layer * WIDTH * WIDTH, sums, in, out);
        ring = next_ring;
        length = next_length;
        in = out;
    }
    head(HEAD, last, d->outputs);
}
