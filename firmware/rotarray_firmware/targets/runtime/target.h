/* What a harness may use on every target. It defines target_main, and has no C library. */

#ifndef ROTARRAY_TARGET_H
#define ROTARRAY_TARGET_H

#include <stdint.h>

void target_main(void);

/* Read exactly `size` bytes of the request. The program ends when there are no more. */
void target_read(void *data, uint32_t size);

void target_write(const void *data, uint32_t size);

/* Instructions between the two calls, less what the calls take; 0 where there is no counter. */
#define target_begin_count() target_start_counter(target_stack_pointer())
void target_start_counter(void *stack);
uint32_t target_end_count(void);

static inline __attribute__((always_inline)) void *target_stack_pointer(void)
{
    void *stack = 0;
#if defined(__arm__) || defined(__aarch64__)
    __asm__ volatile("mov %0, sp" : "=r"(stack));
#elif defined(__riscv)
    __asm__ volatile("mv %0, sp" : "=r"(stack));
#elif defined(__hexagon__)
    __asm__ volatile("%0 = r29" : "=r"(stack));
#endif
    return stack;
}

/* The most stack used so far below a caller of target_begin_count; 0 where it is not known. */
uint32_t target_stack_bytes(void);

#endif
