/* What bare.c needs from an emulated processor. */

#include <stdint.h>

/* Both return how many bytes they moved: none at the end of the stream. */
uint32_t port_read(void *data, uint32_t size);
uint32_t port_write(const void *data, uint32_t size);

void port_exit(void);

/* A counter that wraps, and the instructions that a number of its ticks stand for. */
uint32_t port_ticks(void);
uint32_t port_instructions(uint32_t ticks);
