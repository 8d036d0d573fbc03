/* target.h for a processor with no C library. */

#include "port.h"
#include "target.h"

#define PAINTED_WORDS 16384
#define PAINT 0xA5C3E187u

static uint32_t started, overhead;
static volatile uint32_t *stack_top;

void target_read(void *data, uint32_t size)
{
    for (char *next = data, *end = next + size; next < end;) {
        const uint32_t moved = port_read(next, (uint32_t)(end - next));
        if (moved == 0) port_exit();
        next += moved;
    }
}

void target_write(const void *data, uint32_t size)
{
    for (const char *next = data, *end = next + size; next < end;) {
        const uint32_t moved = port_write(next, (uint32_t)(end - next));
        if (moved == 0) port_exit();
        next += moved;
    }
}

__attribute__((noinline)) static void prepare(void *caller_stack)
{
    volatile uint32_t here;
    volatile uint32_t *const free = (volatile uint32_t *)((uintptr_t)&here - 64);
    stack_top = caller_stack;
    for (volatile uint32_t *word = stack_top - PAINTED_WORDS; word < free; word++) *word = PAINT;
    target_begin_count();
    overhead = target_end_count();
}

__attribute__((noinline)) void target_start_counter(void *stack)
{
    if (!stack_top) prepare(stack);
    started = port_ticks();
}

__attribute__((noinline)) uint32_t target_end_count(void)
{
    return port_instructions(port_ticks() - started) - overhead;
}

uint32_t target_stack_bytes(void)
{
    if (!stack_top) return 0;
    volatile uint32_t *word = stack_top - PAINTED_WORDS;
    while (*word == PAINT) word++;
    return (uint32_t)(stack_top - word) * (uint32_t)sizeof *word;
}
