{# Arshad's MLP. `MLP.c_code` in `models/networks/arshad.py` gives `model`, the tables and the state. #}
{% from "dense.c" import dense with context %}
#define HISTORY {{ model.history }}
#define HIDDEN {{ model.branch.n_out }}

{% include "rectified.c" %}

{{ dense("branch", model.branch, rectify=true) }}

{{ dense("trunk", model.trunk, rectify=true) }}

{{ dense("head", model.head) }}

/* Each channel has a ring of its latest inputs. They are kept twice, HISTORY apart, so that no window wraps around.
 * The first step fills the ring. */
static void run_model(gait_detector *d, const float *inputs) {
    float joined[GAIT_CHANNELS * HIDDEN], hidden[HIDDEN];
    int now = d->steps % HISTORY;
    for (int c = 0; c < GAIT_CHANNELS; c++) {
        float *ring = d->history + c * 2 * HISTORY;
        for (int i = 0; i < 2 * HISTORY && !d->steps; i++) ring[i] = inputs[c];
        ring[now] = ring[now + HISTORY] = inputs[c];
        branch(BRANCHES + c * HIDDEN * {{ model.branch.n_in + 1 }}, ring + now + 1, joined + c * HIDDEN);
    }
    trunk(TRUNK, joined, hidden);
    head(HEAD, hidden, d->outputs);
}
