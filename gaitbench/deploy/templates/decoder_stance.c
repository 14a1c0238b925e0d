{# The pulse filter of `targets/stance.py`. `c_decoders.py` gives `decoder` and the state.
   A width of -1 means that the current pulse has been judged. `up` says whether the last pulse that counted was a swing. #}
static const int8_t SIDES[GAIT_OUTPUTS] = { {% for leg in decoder.legs %}{{ leg | c_side }}, {% endfor %}};

/* A pulse that is wide and high enough, and differs from the last such pulse, starts with an event. */
static void judge(gait_detector *d, found *out, int foot) {
    int32_t width = d->width[foot], down = d->down[foot];
    d->width[foot] = -1;
    if (width <= {{ decoder.least_width }} || d->peak[foot] <= {{ decoder.least_peak | c_float }}) return;
    if (d->sum[foot] <= {{ decoder.least_mean | c_float }} * (float)width) return;
    if (d->up[foot] == down && d->began[foot] > 0 && (down ? {{ decoder.reports_hs | int }} : {{ decoder.reports_to | int }}))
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
        if (++d->width[foot] == {{ decoder.judged_width }}) judge(d, out, foot);
    }
    d->decoded++;
}

static void finish(gait_detector *d, found *out) {
    for (int foot = 0; foot < GAIT_OUTPUTS; foot++) judge(d, out, foot);
}
