{# The picker of `targets/picking.py`, whose candidates are peaks (`targets/peaks.py`, `targets/steps.py`) or rises
   through zero (`targets/percent.py`). `c_decoders.py` gives `decoder`, the tables and the state. #}
{% set smooth = decoder.smooth %}
{% set either_leg = decoder.either_leg %}
#define DISTANCE {{ decoder.distance }}
#define WAIT {{ decoder.wait }}
#define NONE (-DISTANCE - 2)

static const uint8_t KINDS[SLOTS] = { {% for event, leg in decoder.slots %}GAIT_{{ event }}, {% endfor %}};
{% if not either_leg %}
static const int8_t SIDES[SLOTS] = { {% for event, leg in decoder.slots %}{{ leg | c_side }}, {% endfor %}};
{% endif %}

/* Report the pending candidate once every sample of its wait has been offered. */
static void advance(gait_detector *d, found *out, int slot, int32_t index) {
    if (d->pending[slot] == NONE || index <= d->pending[slot] + WAIT) return;
{% set side = "d->leg[slot]" if either_leg else "SIDES[slot]" %}
{% if smooth %}
    report(d, out, d->pending[slot] > {{ smooth }} ? d->pending[slot] - {{ smooth }} : 0, KINDS[slot], {{ side }});
{% else %}
    report(d, out, d->pending[slot], KINDS[slot], {{ side }});
{% endif %}
    d->last[slot] = d->pending[slot];
    d->pending[slot] = NONE;
}

static void offer(gait_detector *d, int slot, int32_t index, float height) {
    if (height <= FLOORS[slot] || index - d->last[slot] < DISTANCE) return;
{% if decoder.pause %}
    if ((d->last[slot] == NONE || index - d->last[slot] > {{ decoder.pause }}) && height <= OPENINGS[slot]) return;
{% endif %}
    if (d->pending[slot] != NONE && height <= d->height[slot]) return;
    d->pending[slot] = index;
    d->height[slot] = height;
{% if either_leg %}
    d->leg[slot] = d->previous_leg[slot];
{% endif %}
}

static void decode(gait_detector *d, found *out) {
{% if smooth %}
    /* The mean of the latest outputs, oldest first. Its lag is taken off when an event is reported. */
    float outputs[GAIT_OUTPUTS];
    for (int i = 0; i < GAIT_OUTPUTS; i++) {
        float *earlier = d->earlier + i * {{ 2 * smooth }}, sum = 0;
        for (int age = 0; age < {{ 2 * smooth }}; age++) {
            sum += d->decoded ? earlier[age] : d->outputs[i];
            earlier[age] = d->decoded && age < {{ 2 * smooth - 1 }} ? earlier[age + 1] : d->outputs[i];
        }
        outputs[i] = (sum + d->outputs[i]) / {{ 2 * smooth + 1 }};
    }
{% else %}
    const float *outputs = d->outputs;
{% endif %}
    for (int slot = 0; slot < SLOTS; slot++) {
{% if decoder.candidates == "peaks" %}
        /* The previous sample is a candidate if it is a maximum, and the signal has dipped since the last event. */
        float here = d->previous[slot], after = outputs[slot]{{ " + outputs[SLOTS + slot]" if either_leg }};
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
{% if either_leg %}
        d->previous_leg[slot] = outputs[SLOTS + slot] > outputs[slot] ? {{ decoder.legs[1] | c_side }} : {{ decoder.legs[0] | c_side }};
{% endif %}
{% else %}
        /* A rise through zero is a candidate. Its height is how far below zero the signal has lately been. */
        const float *row = CROSSINGS + slot * (GAIT_OUTPUTS + 1);
        float value = row[GAIT_OUTPUTS];
        if (!d->decoded) d->pending[slot] = d->last[slot] = NONE;
        for (int i = 0; i < GAIT_OUTPUTS; i++) value += row[i] * outputs[i];
        d->memory[slot] = {{ decoder.keep | c_float }} * d->memory[slot] - {{ (1 - decoder.keep) | c_float }} * value;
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
