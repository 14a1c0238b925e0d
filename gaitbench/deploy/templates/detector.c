/* Exported by gaitbench {{ version }}. Do not compile with -ffast-math: it removes the check for NaN. */
#include "detector.h"

#include <math.h>
#include <string.h>

#define UP {{ up }}
#define DOWN {{ down }}
#define HALF {{ half }}
#define REACH {{ reach }}
#define DELAY {{ delay }}
#define SLOTS {{ slots | length }}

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

{% macro side(leg) %}{{ "-1" if leg == "own" else "GAIT_" ~ leg | upper }}{% endmacro %}
{% if model == "esn" %}
#define UNITS {{ units }}

static float rational_tanh(float x) {
    float top = 0, bottom = 0;
    x = x > {{ limit | f }} ? {{ limit | f }} : x < -{{ limit | f }} ? -{{ limit | f }} : x;
    for (int i = 0; i < {{ terms }}; i++) {
        top = top * x * x + TANH_TOP[i];
        bottom = bottom * x * x + TANH_BOTTOM[i];
    }
    return x * top / bottom;
}

static void run_model(gait_detector *d, const float *inputs) {
    memcpy(d->state + UNITS, inputs, GAIT_CHANNELS * sizeof(float));
    d->state[UNITS + GAIT_CHANNELS] = 1;
    for (int repeat = d->steps ? 0 : {{ settle }}; repeat >= 0; repeat--) {
        for (int unit = 0; unit < UNITS; unit++) {
            float sum = 0;
            for (uint32_t k = STARTS[unit]; k < STARTS[unit + 1]; k++) sum += VALUES[k] * d->state[COLUMNS[k]];
            d->drive[unit] = sum;
        }
        for (int unit = 0; unit < UNITS; unit++)
            d->state[unit] = KEEP[unit] * d->state[unit] + GAIN[unit] * rational_tanh(d->drive[unit]);
    }
    for (int output = 0; output < GAIT_OUTPUTS; output++) {
        const float *row = READOUT + output * (UNITS + 1);
        float sum = row[UNITS];
        for (int unit = 0; unit < UNITS; unit++) sum += row[unit] * d->state[unit];
        d->outputs[output] = sum;
    }
}
{% else %}
#define LENGTH {{ length }}

/* Each row of `weights` ends with its bias. */
static void dense(const float *weights, const float *in, int n_in, float *out, int n_out, int rectify) {
    for (int row = 0; row < n_out; row++, weights += n_in + 1) {
        float sum = weights[n_in];
        for (int i = 0; i < n_in; i++) sum += weights[i] * in[i];
        out[row] = rectify && sum < 0 ? 0 : sum;
    }
}

static void run_model(gait_detector *d, const float *inputs) {
    float delayed[{{ n_delays }} * GAIT_CHANNELS], joined[{{ branch * sensors | length }}], first[{{ hidden }}], second[{{ hidden }}];
    int now = d->steps % LENGTH;
    for (int row = now; row < (d->steps ? now + 1 : LENGTH); row++)
        memcpy(d->history + row * GAIT_CHANNELS, inputs, GAIT_CHANNELS * sizeof(float));
{% for first, count in sensors %}
    for (int k = 0; k < {{ n_delays }}; k++)
        memcpy(delayed + k * {{ count }}, d->history + (now + LENGTH - DELAYS[k]) % LENGTH * GAIT_CHANNELS + {{ first }},
               {{ count }} * sizeof(float));
    dense(BRANCH{{ loop.index0 }}, delayed, {{ n_delays * count }}, joined + {{ loop.index0 * branch }}, {{ branch }}, 1);
{% endfor %}
    dense(TRUNK0, joined, {{ branch * sensors | length }}, first, {{ hidden }}, 1);
    dense(TRUNK1, first, {{ hidden }}, second, {{ hidden }}, 1);
    dense(HEAD, second, {{ hidden }}, d->outputs, GAIT_OUTPUTS, 0);
}
{% endif %}

{% if decoder == "stance" %}
static const int8_t SIDES[GAIT_OUTPUTS] = { {% for leg in target.legs %}{{ side(leg) }}, {% endfor %}};

/* A pulse that is wide and high enough, and differs from the last such pulse, starts with an event. */
static void judge(gait_detector *d, found *out, int foot) {
    int32_t width = d->width[foot], down = d->down[foot];
    d->width[foot] = -1;
    if (width <= {{ least }} || d->peak[foot] <= {{ target.least_peak | f }}) return;
    if (d->sum[foot] <= {{ target.least_mean | f }} * (float)width) return;
    if (d->up[foot] == down && d->began[foot] > 0 && (down ? {{ ("HS" in target.events) | int }} : {{ ("TO" in target.events) | int }}))
        report(d, out, d->began[foot], down ? GAIT_HS : GAIT_TO, SIDES[foot]);
    d->up[foot] = !down;
}

static void decode(gait_detector *d, found *out) {
    for (int foot = 0; foot < GAIT_OUTPUTS; foot++) {
        float size = fabsf(d->outputs[foot]);
        if (!d->decoded || (d->outputs[foot] > 0) != d->down[foot]) {
            judge(d, out, foot);
            d->down[foot] = d->outputs[foot] > 0;
            d->began[foot] = d->decoded;
            d->width[foot] = 0;
            d->sum[foot] = d->peak[foot] = 0;
        }
        if (d->width[foot] < 0) continue;
        d->sum[foot] += size;
        if (size > d->peak[foot]) d->peak[foot] = size;
        if (++d->width[foot] == {{ most }}) judge(d, out, foot);
    }
    d->decoded++;
}

static void finish(gait_detector *d, found *out) {
    for (int foot = 0; foot < GAIT_OUTPUTS; foot++) judge(d, out, foot);
}
{% else %}
#define DISTANCE {{ distance }}
#define WAIT {{ wait }}
#define NONE (-DISTANCE - 2)

static const uint8_t KINDS[SLOTS] = { {% for event, leg in slots %}GAIT_{{ event }}, {% endfor %}};
static const int8_t SIDES[SLOTS] = { {% for event, leg in slots %}{{ side(leg) }}, {% endfor %}};

/* Report the pending candidate once every sample of its wait has been offered. */
static void advance(gait_detector *d, found *out, int slot, int32_t index) {
    if (d->pending[slot] == NONE || index <= d->pending[slot] + WAIT) return;
    report(d, out, d->pending[slot], KINDS[slot], SIDES[slot]);
    d->last[slot] = d->pending[slot];
    d->pending[slot] = NONE;
}

static void offer(gait_detector *d, int slot, int32_t index, float height) {
    if (height <= FLOORS[slot] || index - d->last[slot] < DISTANCE) return;
    if (d->pending[slot] != NONE && height <= d->height[slot]) return;
    d->pending[slot] = index;
    d->height[slot] = height;
}

static void decode(gait_detector *d, found *out) {
    for (int slot = 0; slot < SLOTS; slot++) {
{% if decoder == "peaks" %}
        /* The previous sample is a candidate if it is a maximum, and the signal has dipped since the last event. */
        float here = d->previous[slot], after = d->outputs[slot];
        if (!d->decoded) {
            d->pending[slot] = d->last[slot] = d->dipped[slot] = NONE;
            here = INFINITY;
        }
        if (d->decoded > 1 && here > d->memory[slot] && here >= after && d->dipped[slot] > d->last[slot])
            offer(d, slot, d->decoded - 1, here);
        if (here < FLOORS[slot] / 2) d->dipped[slot] = d->decoded - 1;
        advance(d, out, slot, d->decoded);
        d->memory[slot] = here;
        d->previous[slot] = after;
{% else %}
        /* A rise through zero is a candidate. Its height is how far below zero the signal has lately been. */
        const float *row = CROSSINGS + slot * (GAIT_OUTPUTS + 1);
        float value = row[GAIT_OUTPUTS];
        if (!d->decoded) d->pending[slot] = d->last[slot] = NONE;
        for (int i = 0; i < GAIT_OUTPUTS; i++) value += row[i] * d->outputs[i];
        d->memory[slot] = {{ keep | f }} * d->memory[slot] - {{ (1 - keep) | f }} * value;
        advance(d, out, slot, d->decoded);
        if (d->previous[slot] < 0 && value >= 0) offer(d, slot, d->decoded, d->memory[slot]);
        d->previous[slot] = value;
{% endif %}
    }
    d->decoded++;
}

static void finish(gait_detector *d, found *out) {
    for (int slot = 0; slot < SLOTS && d->decoded; slot++) advance(d, out, slot, INT32_MAX);
}
{% endif %}

/* One step at the model's rate: resample from `recent`, filter, scale, run the model and decode. */
static void tick(gait_detector *d, found *out) {
    float inputs[GAIT_CHANNELS];
    for (int c = 0; c < GAIT_CHANNELS; c++) {
        float x = 0;
        for (int age = REACH - 1; age >= 0; age--) x += TAPS[d->phase + age * UP] * d->recent[age * GAIT_CHANNELS + c];
{% if sections %}
        for (int i = 0; i < {{ 2 * sections }} && !d->steps; i++) d->filter[c * {{ 2 * sections }} + i] = SECTIONS_AT_REST[i] * x;
        for (int s = 0; s < {{ sections }}; s++) {
            const float *k = SECTIONS + 6 * s;
            float *z = d->filter + c * {{ 2 * sections }} + 2 * s, y = k[0] * x + z[0];
            z[0] = k[1] * x - k[4] * y + z[1];
            z[1] = k[2] * x - k[5] * y;
            x = y;
        }
{% endif %}
        inputs[c] = (x - OFFSET[c]) / SCALE[c];
    }
    run_model(d, inputs);
    if (d->steps++ >= DELAY) decode(d, out);
    d->phase += DOWN;
}

/* Age the recent samples by one. The newest stays in place, to be overwritten or held. */
static void shift(gait_detector *d) {
    memmove(d->recent + GAIT_CHANNELS, d->recent, (REACH - 1) * GAIT_CHANNELS * sizeof(float));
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
    int rows = d->samples++ == d->start ? REACH : 1;
    for (int c = 0; c < GAIT_CHANNELS; c++) {
        if (!isfinite(sample[c])) {
            restart(d, d->side, d->samples);
            return GAIT_RESET;
        }
    }
    shift(d);
    for (int i = 0; i < rows * GAIT_CHANNELS; i++)
        d->recent[i] = sample[i % GAIT_CHANNELS] * (d->side == GAIT_RIGHT ? MIRROR[i % GAIT_CHANNELS] : 1);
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
