/* Runs walk.bin through an exported detector on QEMU's mps2-an386, a Cortex-M4F, with no operating system.
 *
 * It prints lines of a word and integers:
 *
 *   calibration TICKS INSTRUCTIONS      a loop of known length, timed once
 *   step TICKS                          each call of gait_step
 *   event SAMPLE MILLIONTHS KIND SIDE   each event, with its fraction of a sample in millionths
 *   ram STATE EVENTS STACK              bytes, at the end
 *
 * Under -icount the board's timer counts instructions, at a rate that the `calibration` loop shows.
 * QEMU loads every section in place, so nothing is copied at reset.
 */
#include <stdint.h>

#include "detector.h"

#define CPACR (*(volatile uint32_t *)0xE000ED88) /* the register that gives access to the FPU */
#define TIMER_CONTROL (*(volatile uint32_t *)0x40000000)
#define TIMER_VALUE (*(volatile uint32_t *)0x40000004) /* it counts down */
#define TIMER_RELOAD (*(volatile uint32_t *)0x40000008)
#define STACK_TOP 0x20010000u
#define STACK_FLOOR ((volatile uint32_t *)0x20000000)
/* The free stack is filled with this before the walk. The lowest word that has changed shows how deep it went. */
#define PAINT 0xA5A5A5A5u
#define LOOPS 500000 /* of two instructions each */

/* Semihosting lets the program ask QEMU to print a string, or to exit for a reason. */
#define SYS_WRITE0 0x04
#define SYS_EXIT 0x18
#define APPLICATION_EXIT ((void *)0x20026)
#define RUN_TIME_ERROR ((void *)0x20023)

__asm__(".section .rodata\n.balign 4\nwalk: .incbin \"walk.bin\"\nwalk_end:\n.text");
extern const float walk[], walk_end[];

static gait_detector detector;
static gait_event events[GAIT_MAX_EVENTS];

static void semihost(int operation, const void *argument) {
    register int r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

static void print(const char *word, const uint32_t *values, int count) {
    static char digits[12];
    semihost(SYS_WRITE0, word);
    for (int i = 0; i < count; i++) {
        char *at = digits + 11;
        /* From the last digit to the first, and at least one digit. */
        for (uint32_t rest = values[i]; rest || at == digits + 11; rest /= 10) *--at = (char)('0' + rest % 10);
        *--at = ' ';
        semihost(SYS_WRITE0, at);
    }
    semihost(SYS_WRITE0, "\n");
}

static void print_events(int count) {
    for (const gait_event *e = events; e < events + count; e++)
        print("event", (uint32_t[]){(uint32_t)e->sample, (uint32_t)(1e6f * e->fraction), e->kind, e->side}, 4);
}

static void __attribute__((noinline)) run(void) {
    uint32_t loops = LOOPS, began, stack, deepest = 0;
    TIMER_VALUE = UINT32_MAX;
    TIMER_RELOAD = UINT32_MAX;
    TIMER_CONTROL = 1; /* start it */
    began = TIMER_VALUE;
    __asm__ volatile("1: subs %0, #1\nbne 1b" : "+r"(loops) : : "cc");
    print("calibration", (uint32_t[]){began - TIMER_VALUE, 2 * LOOPS}, 2);

    __asm__ volatile("mov %0, sp" : "=r"(stack));
    for (volatile uint32_t *at = STACK_FLOOR; (uint32_t)at < stack; at++) *at = PAINT;
    gait_init(&detector, SIDE);
    for (const float *sample = walk; sample < walk_end; sample += GAIT_CHANNELS) {
        int count;
        began = TIMER_VALUE;
        count = gait_step(&detector, sample, events);
        print("step", (uint32_t[]){began - TIMER_VALUE}, 1);
        print_events(count);
    }
    print_events(gait_flush(&detector, events));
    while (STACK_FLOOR[deepest] == PAINT) deepest++;
    print("ram", (uint32_t[]){sizeof detector, sizeof events, stack - (uint32_t)(STACK_FLOOR + deepest)}, 3);
}

void reset(void) {
    CPACR |= 0xFu << 20; /* the FPU on */
    __asm__ volatile("dsb\nisb");
    run();
    semihost(SYS_EXIT, APPLICATION_EXIT);
}

static void fault(void) { semihost(SYS_EXIT, RUN_TIME_ERROR); }

__attribute__((section(".vectors"), used)) static void (*const VECTORS[])(void) = {
    (void (*)(void))STACK_TOP, reset, fault, fault};
