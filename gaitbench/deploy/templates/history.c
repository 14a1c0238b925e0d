{# A ring of the latest inputs, for a model's template to include. It holds `model.history` samples, and its state
   is `history_field` in `models/export.py`. #}
#define HISTORY {{ model.history }}

/* Keep the newest inputs, and return them. Those of `age` steps ago lie `age` rows before them, up to HISTORY - 1.
 * Each row is kept twice, HISTORY rows apart, so that no reader has to wrap around. The first step fills the ring. */
static const float *remember(gait_detector *d, const float *inputs) {
    int now = d->steps % HISTORY;
    for (int row = now; row < (d->steps ? now + 1 : HISTORY); row++) {
        float *first = d->history + row * GAIT_CHANNELS, *second = first + HISTORY * GAIT_CHANNELS;
{% for channel in range(channels | length) %}
        first[{{ channel }}] = second[{{ channel }}] = inputs[{{ channel }}];
{% endfor %}
    }
    return d->history + (now + HISTORY) * GAIT_CHANNELS;
}
