{# The states of `Taps` in `models/reservoir/taps.py`, which gives the tables, and does the same arithmetic in the
   same order. #}
{% set n_channels = channels | length %}
{% include "history.c" %}

static void read_taps(const float *restrict newest, float *restrict states) {
    for (int k = 0; k < {{ model.n_delays }}; k++) {
        const float *row = newest - DELAYS[k] * GAIT_CHANNELS;
{% for channel in range(n_channels) %}
        *states++ = row[{{ channel }}];
{% endfor %}
    }
{% if model.n_means %}
    float means[{{ model.n_means }}];
    for (int k = 0; k < {{ model.n_means // n_channels }}; k++) {
{% for channel in range(n_channels) %}
        float sum{{ channel }} = 0;
{% endfor %}
        for (int age = EDGES[k]; age < EDGES[k + 1]; age++) {
            const float *row = newest - age * GAIT_CHANNELS;
{% for channel in range(n_channels) %}
            sum{{ channel }} += row[{{ channel }}];
{% endfor %}
        }
{% for channel in range(n_channels) %}
        means[k * GAIT_CHANNELS + {{ channel }}] = sum{{ channel }} / (float)(EDGES[k + 1] - EDGES[k]);
{% endfor %}
    }
    for (int i = 0; i < {{ model.n_means }}; i++) means[i] /= 0.5f + 0.5f * fabsf(means[i]);
    for (int i = 0; i < {{ model.n_means }}; i++)
        for (int j = i; j < {{ model.n_means }}; j++) *states++ = means[i] * means[j];
{% endif %}
}
