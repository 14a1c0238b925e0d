{# A program that shows how to call the detector. `c_export.py` fills it in. #}
/* Reads a native signal file at {{ rate_hz }} Hz from standard input, and prints its events.
 *
 *     cc -std=c99 -O2 detector.c example.c -lm -o example
 *     ./example{{ " left" if needs_side }} < walk.csv
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "detector.h"

#define ABSENT (-1)

static const char *const CHANNELS[] = { {% for name in channels %}"{{ name }}", {% endfor %}};
static const char *const KINDS[] = {"HS", "HP", "FF", "HO", "TP", "TO"};
static const char *const SIDES[] = {"left", "right", "unknown"};
static gait_detector detector;
static gait_event events[GAIT_MAX_EVENTS];
static char line[4096];

static void print_events(int count) {
    for (int i = 0; i < count; i++) {
        double time_s = ((double)events[i].sample + events[i].fraction) / GAIT_RATE_HZ;
        printf("%.6f,%s,%s\n", time_s, KINDS[events[i].kind], SIDES[events[i].side]);
    }
}

/* The start of a line's comma-separated cell, or NULL past the last. */
static const char *cell(int column) {
    const char *at = line;
    while (column-- > 0 && (at = strchr(at, ',')) != NULL) at++;
    return at;
}

int main(int argc, char **argv) {
    int columns[GAIT_CHANNELS], side = GAIT_UNKNOWN, broken = 0, timed;
    double first_s = 0;
    for (int s = 0; s < 2 && argc > 1; s++) side = strcmp(argv[1], SIDES[s]) ? side : s;
    if (GAIT_NEEDS_SIDE && side == GAIT_UNKNOWN) {
        fprintf(stderr, "This detector mirrors right legs. Run: %s left|right < walk.csv\n", argv[0]);
        return 1;
    }
    if (!fgets(line, sizeof line, stdin)) line[0] = 0;
    for (int c = 0; c < GAIT_CHANNELS; c++) {
        columns[c] = 0;
        while (cell(columns[c]) && strncmp(cell(columns[c]), CHANNELS[c], strlen(CHANNELS[c]))) columns[c]++;
        if (!cell(columns[c]) && !GAIT_NEEDS_GYROSCOPE && CHANNELS[c][0] == 'g' && !strstr(line, "gyr_")) {
            columns[c] = ABSENT;
        } else if (!cell(columns[c])) {
            fprintf(stderr, "The input has no %s column. Give a native signal file.\n", CHANNELS[c]);
            return 1;
        }
    }
    timed = !strncmp(line, "time_s,", 7);
    gait_init(&detector, (gait_side)side);
    puts("time_s,event,side");
    for (long row = 2; fgets(line, sizeof line, stdin); row++) {
        float sample[GAIT_CHANNELS];
        int count;
        double time_s = timed ? strtod(line, NULL) : 0, expected_s = (double)(row - 2) / GAIT_RATE_HZ;
        if (row == 2) first_s = time_s;
        if (timed && line[0] >= '-' && fabs(time_s - first_s - expected_s) > 0.05 + 0.01 * expected_s) {
            fprintf(stderr, "Row %ld is at %g s, which does not fit %g Hz. Resample the file.\n", row, time_s, GAIT_RATE_HZ);
            return 1;
        }
        for (int c = 0; c < GAIT_CHANNELS; c++) {
            const char *text = cell(columns[c]);
            char *end = NULL;
            sample[c] = columns[c] == ABSENT ? 0 : text ? strtof(text, &end) : NAN;
            if (end == text) sample[c] = NAN;
        }
        count = gait_step(&detector, sample, events);
        if (count == GAIT_RESET && !broken) fprintf(stderr, "Row %ld has a missing value. Detection restarts.\n", row);
        broken = count == GAIT_RESET;
        print_events(count);
    }
    print_events(gait_flush(&detector, events));
    return 0;
}
