{# The frame of every detector: its three public functions and its features. `c_export.py` fills it in, and
   `c_features.py` gives `features`. The model's and the decoder's templates are included below. #}
/* Exported by gaitbench {{ version }}. Do not compile with -ffast-math: it removes the check for NaN. */
#include "detector.h"

#include <math.h>
#include <string.h>

/* The first of these passes moves loads far ahead of their use, and GCC then runs out of registers for the sums. The
 * second turns a loop that copies floats into a call of memmove, which a small C library does a byte at a time.
 * The last setting fuses each multiply-add into one instruction, which -std=c99 would forbid. */
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("no-schedule-insns", "no-tree-loop-distribute-patterns", "fp-contract=fast")
#endif

#define UP {{ features.up }}
#define DOWN {{ features.down }}
#define HALF {{ features.half }}
#define REACH {{ features.reach }}
#define DELAY {{ delay }}
#define SLOTS {{ n_slots }}

{% for table in tables %}
{{ table }}
{% endfor %}

typedef struct {
    gait_event *events;
    int count;
} found;

static void report(const gait_detector *d, found *out, int32_t index, int kind, int side) {
    gait_event *event = &out->events[out->count++];
    int32_t rest = index % UP * DOWN;
    event->sample = d->start + index / UP * DOWN + rest / UP;
    event->fraction = (float)(rest % UP) / UP;
    event->kind = (uint8_t)kind;
    event->side = (uint8_t)(side < 0 ? d->side : side);
}

{% include model_template %}

{% include decoder_template %}

/* One step at the model's rate: resample from `recent`, filter, scale, run the model and decode. */
static void tick(gait_detector *d, found *out) {
    float inputs[GAIT_CHANNELS];
    for (int c = 0; c < GAIT_CHANNELS; c++) {
        float x = 0;
        for (int age = REACH - 1; age >= 0; age--) x += TAPS[d->phase + age * UP] * d->recent[age * GAIT_CHANNELS + c];
{% if features.sections %}
{% set memory_per_channel = 2 * features.sections %}
        for (int i = 0; i < {{ memory_per_channel }} && !d->steps; i++) d->filter[c * {{ memory_per_channel }} + i] = SECTIONS_AT_REST[i] * x;
        for (int s = 0; s < {{ features.sections }}; s++) {
            const float *k = SECTIONS + 6 * s;
            float *z = d->filter + c * {{ memory_per_channel }} + 2 * s, y = k[0] * x + z[0];
            z[0] = k[1] * x - k[4] * y + z[1];
            z[1] = k[2] * x - k[5] * y;
            x = y;
        }
{% endif %}
        x = (x - OFFSET[c]) / SCALE[c];
        inputs[c] = {{ "asinhf(x)" if features.squash else "x" }};
    }
    run_model(d, inputs);
{% if prior_log_odds is not none %}
    for (int i = 0; i < GAIT_OUTPUTS; i++) d->outputs[i] = 1 / (1 + expf(-(d->outputs[i] + {{ prior_log_odds | c_float }})));
{% endif %}
    if (d->steps++ >= DELAY) decode(d, out);
    d->phase += DOWN;
}

/* Age the recent samples by one. The newest stays in place, to be overwritten or held. */
static void shift(gait_detector *d) {
    for (int i = (REACH - 1) * GAIT_CHANNELS - 1; i >= 0; i--) d->recent[i + GAIT_CHANNELS] = d->recent[i];
    d->phase -= UP;
}

static void restart(gait_detector *d, int32_t side, int32_t samples) {
    memset(d, 0, sizeof *d);
    d->side = side;
    d->samples = d->start = samples;
    d->phase = HALF + UP;
}

void gait_init(gait_detector *d, gait_side side) { restart(d, side, 0); }

int gait_step(gait_detector *d, const float sample[GAIT_CHANNELS], gait_event events[GAIT_MAX_EVENTS]) {
    found out = {events, 0};
    int is_first = d->samples++ == d->start;
    for (int c = 0; c < GAIT_CHANNELS; c++) {
        if (!(fabsf(sample[c]) < {{ largest_value | c_float }})) { /* NaN fails this too */
            restart(d, d->side, d->samples);
            return GAIT_RESET;
        }
    }
    shift(d);
    for (int c = 0; c < GAIT_CHANNELS; c++) d->recent[c] = d->side == GAIT_RIGHT ? MIRROR[c] * sample[c] : sample[c];
    /* The first sample is taken to have always been there. */
    for (int i = GAIT_CHANNELS; i < REACH * GAIT_CHANNELS && is_first; i++) d->recent[i] = d->recent[i - GAIT_CHANNELS];
    while (d->phase < UP) tick(d, &out);
    return out.count;
}

int gait_flush(gait_detector *d, gait_event events[GAIT_MAX_EVENTS]) {
    found out = {events, 0};
    /* Hold the last sample until the resampler has caught up with it, then hold the last output. */
    for (int32_t ahead = UP; d->samples > d->start && d->phase < HALF + ahead;) {
        if (d->phase < UP) {
            tick(d, &out);
        } else {
            shift(d);
            ahead -= UP;
        }
    }
    while (d->decoded < d->steps) decode(d, &out);
    finish(d, &out);
    restart(d, d->side, d->samples);
    return out.count;
}
