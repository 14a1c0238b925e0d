{# The ReLU, for a network's template to include. #}
/* The greater of x and 0, with no comparison. Doubling and halving lose nothing. */
static inline float rectified(float x) { return 0.5f * (x + fabsf(x)); }
