#define LENGTH {{ length }}

{% include "dense.c" %}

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
