/* What GCC may call even in a freestanding program. Arm's GCC often comes with no C library. */

#include <stddef.h>

void *memset(void *target, int byte, size_t size)
{
    volatile unsigned char *const to = target; /* or this loop would become a call of itself */
    for (size_t i = 0; i < size; i++) to[i] = (unsigned char)byte;
    return target;
}

void *memcpy(void *target, const void *source, size_t size)
{
    volatile unsigned char *const to = target;
    for (size_t i = 0; i < size; i++) to[i] = ((const unsigned char *)source)[i];
    return target;
}
