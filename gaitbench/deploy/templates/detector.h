{# The exported detector's public interface. `c_export.py` fills it in. #}
/* A gait event detector for the {{ site }}, exported by gaitbench {{ version }}. C99, no heap.
{% if simulated %}
 * TRAINED ON SIMULATED GAIT ONLY.
{% endif %}
 *
 * Call gait_init once, then gait_step with each sample, at GAIT_RATE_HZ. A sample is
 *     {{ channels | join(", ") }}
 * in m/s^2 with gravity and rad/s, with ap forward, ml left and v up.
{% if gyroscope_optional %}
 * With no gyroscope, pass 0 for its channels.
{% endif %}
 * Counters are 32-bit: call gait_init again before {{ days_to_overflow }} days have passed.
 */
#ifndef GAIT_DETECTOR_H
#define GAIT_DETECTOR_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define GAIT_RATE_HZ {{ rate_hz }}
#define GAIT_CHANNELS {{ channels | length }}
#define GAIT_OUTPUTS {{ n_outputs }}
#define GAIT_NEEDS_SIDE {{ needs_side | int }}
#define GAIT_NEEDS_GYROSCOPE {{ needs_gyroscope | int }}
#define GAIT_MAX_EVENTS {{ max_events }}
#define GAIT_RESET (-1)

typedef enum { GAIT_HS, GAIT_HP, GAIT_FF, GAIT_HO, GAIT_TP, GAIT_TO } gait_kind;
typedef enum { GAIT_LEFT, GAIT_RIGHT, GAIT_UNKNOWN } gait_side;

/* It happened at (sample + fraction) / GAIT_RATE_HZ seconds after the first sample. */
typedef struct {
    int32_t sample;
    float fraction;
    uint8_t kind; /* gait_kind */
    uint8_t side; /* gait_side */
} gait_event;

/* Private, but for `outputs`: the model's latest values. */
typedef struct {
{% for field in fields %}
    {{ field }}
{% endfor %}
} gait_detector;

/* `side` is the leg that a limb sensor is on, and GAIT_UNKNOWN for the waist. */
void gait_init(gait_detector *d, gait_side side);

/* Returns how many events it wrote. A sample with NaN, or a value of {{ largest_value }} or more in size,
 * returns GAIT_RESET: waiting events are dropped, time goes on, and detection starts afresh. Pass NaN
 * for each lost sample. The first step after a start takes longer, because it settles the state. */
int gait_step(gait_detector *d, const float sample[GAIT_CHANNELS], gait_event events[GAIT_MAX_EVENTS]);

/* The events still waiting for more signal. Call it when a recording ends, or before a known gap. */
int gait_flush(gait_detector *d, gait_event events[GAIT_MAX_EVENTS]);

#ifdef __cplusplus
}
#endif
#endif
