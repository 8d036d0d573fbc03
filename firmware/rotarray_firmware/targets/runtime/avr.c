/* target.h for an AVR under simavr_main.c, which serves one register as a byte stream. */

#include <avr/io.h>

#include "target.h"

void target_read(void *data, uint32_t size)
{
    for (unsigned char *next = data; size > 0; size--) *next++ = GPIOR1;
}

void target_write(const void *data, uint32_t size)
{
    for (const unsigned char *next = data; size > 0; size--) GPIOR1 = *next++;
}

void target_start_counter(void *stack)
{
    (void)stack;
}

uint32_t target_end_count(void)
{
    return 0;
}

uint32_t target_stack_bytes(void)
{
    return 0;
}

int main(void)
{
    target_main();
    return 0;
}
