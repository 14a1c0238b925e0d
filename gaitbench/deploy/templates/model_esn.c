{# An echo state network. `models/reservoir/esn_in_c.py` gives `model`, the tables and the state. It also rehearses
   this arithmetic in this order, so change the two together. #}
#define UNITS {{ model.units }}

static float rational_tanh(float x) {
    float top = 0, bottom = 0;
    x = x > {{ model.tanh_limit | c_float }} ? {{ model.tanh_limit | c_float }} : x < -{{ model.tanh_limit | c_float }} ? -{{ model.tanh_limit | c_float }} : x;
    for (int i = 0; i < {{ model.tanh_terms }}; i++) {
        top = top * x * x + TANH_TOP[i];
        bottom = bottom * x * x + TANH_BOTTOM[i];
    }
    return x * top / bottom;
}

static void run_model(gait_detector *d, const float *inputs) {
    memcpy(d->state + UNITS, inputs, GAIT_CHANNELS * sizeof(float));
    d->state[UNITS + GAIT_CHANNELS] = 1;
    for (int repeat = d->steps ? 0 : {{ model.settle }}; repeat >= 0; repeat--) {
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
