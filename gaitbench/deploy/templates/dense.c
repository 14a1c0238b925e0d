{# A dense layer, for a network's template to include. `models/networks/c_weights.py` lays its weights out. #}
static float rectified(float x, int rectify) { return rectify && x < 0 ? 0 : x; }

/* Each row of `weights` ends with its bias. Four rows at a time share each load of an input. */
static void dense(const float *weights, const float *in, int n_in, float *out, int n_out, int rectify) {
    int row = 0;
    for (; row < n_out / 4 * 4; row += 4) {
        const float *a = weights + row * (n_in + 1), *b = a + n_in + 1, *c = b + n_in + 1, *e = c + n_in + 1;
        float sum_a = a[n_in], sum_b = b[n_in], sum_c = c[n_in], sum_e = e[n_in];
        for (const float *at = in; at != in + n_in;) {
            float x = *at++;
            sum_a += *a++ * x;
            sum_b += *b++ * x;
            sum_c += *c++ * x;
            sum_e += *e++ * x;
        }
        out[row] = rectified(sum_a, rectify);
        out[row + 1] = rectified(sum_b, rectify);
        out[row + 2] = rectified(sum_c, rectify);
        out[row + 3] = rectified(sum_e, rectify);
    }
    for (; row < n_out; row++) {
        const float *a = weights + row * (n_in + 1);
        float sum = a[n_in];
        for (int i = 0; i < n_in; i++) sum += a[i] * in[i];
        out[row] = rectified(sum, rectify);
    }
}
