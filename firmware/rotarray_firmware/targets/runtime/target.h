/* What a harness may use on every target. It defines target_main, and has no C library. */

#ifndef ROTARRAY_TARGET_H
#define ROTARRAY_TARGET_H

#include <stdint.h>

void target_main(void);

/* Read exactly `size` bytes of the request. The program ends when there are no more. */
void target_read(void *data, uint32_t size);

void target_write(const void *data, uint32_t size);

/* Instructions between the two calls, less what the calls take; 0 where there is no counter. */
void target_begin_count(void);
uint32_t target_end_count(void);

/* The most stack used so far below a caller of target_begin_count; 0 where it is not known. */
uint32_t target_stack_bytes(void);

#endif
