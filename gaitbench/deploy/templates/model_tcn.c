{# A causal TCN. `TCN.c_code` in `models/networks/tcn.py` gives `model`, the tables and the state. #}
#define WIDTH {{ model.channels }}
#define LAYERS {{ model.layers }}
#define KERNEL {{ model.kernel }}

{% include "dense.c" %}

/* Each layer keeps as many of its past inputs in a ring as its kernel reaches back, so a step computes
 * one new column of the network. The first step fills the rings, as if its sample had always been there. */
static void run_model(gait_detector *d, const float *inputs) {
    float *ring = d->rings, *values = d->taps + (KERNEL - 1) * WIDTH;
    dense(ENTRY, inputs, GAIT_CHANNELS, values, WIDTH, 0);
    for (int layer = 0; layer < LAYERS; layer++) {
        int32_t dilation = (int32_t)1 << layer, length = (KERNEL - 1) * dilation, oldest = d->steps % length;
        for (int32_t row = 0; row < length && !d->steps; row++) memcpy(ring + row * WIDTH, values, WIDTH * sizeof(float));
        for (int tap = 0; tap < KERNEL - 1; tap++)
            memcpy(d->taps + tap * WIDTH, ring + (oldest + tap * dilation) % length * WIDTH, WIDTH * sizeof(float));
        memcpy(ring + oldest * WIDTH, values, WIDTH * sizeof(float));
        dense(BLOCKS + (int32_t)layer * WIDTH * (KERNEL * WIDTH + 1), d->taps, KERNEL * WIDTH, d->change, WIDTH, 1);
        for (int i = 0; i < WIDTH; i++) values[i] += d->change[i];
        ring += length * WIDTH;
    }
    dense(HEAD, values, WIDTH, d->outputs, GAIT_OUTPUTS, 0);
}
