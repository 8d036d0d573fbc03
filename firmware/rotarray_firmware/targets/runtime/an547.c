/* port.h for QEMU's MPS3 AN547 board, run with -icount shift=7. */

#include "port.h"
#include "semihosting.h"
#include "target.h"

/* The FPGA's counter. An instruction takes 2^7 ns; the counter's rate is measured at the start. */
#define COUNTER (*(volatile uint32_t *)0x59302018)

enum { READ_BINARY = 1, WRITE_BINARY = 5 };

static uint32_t requests, replies, counter_megahertz;

static uint32_t request(uint32_t operation, uintptr_t first, uintptr_t second, uintptr_t third)
{
    const uintptr_t block[3] = {first, second, third};
    return semihost(operation, (uintptr_t)block);
}

uint32_t port_read(void *data, uint32_t size)
{
    return size - request(SYS_READ, requests, (uintptr_t)data, size);
}

uint32_t port_write(const void *data, uint32_t size)
{
    return size - request(SYS_WRITE, replies, (uintptr_t)data, size);
}

void port_exit(void)
{
    semihost_exit(1);
}

uint32_t port_ticks(void)
{
    return COUNTER;
}

uint32_t port_instructions(uint32_t ticks)
{
    const uint32_t per_thousand = 128 * counter_megahertz;
    const uint32_t rest = ticks % per_thousand * 1000 + per_thousand / 2;
    return ticks / per_thousand * 1000 + rest / per_thousand;
}

/* The loop's 31,250 instructions take 4,000 microseconds. */
static uint32_t measure_megahertz(void)
{
    uint32_t passes = 15625;
    const uint32_t start = COUNTER;
    __asm__ volatile("1: subs %0, #1\n\tbne 1b" : "+r"(passes) : : "cc", "memory");
    return (COUNTER - start + 2000) / 4000;
}

void Fault_Handler(void)
{
    semihost_print("The processor took a fault.\n");
    semihost_exit(0);
}

int main(void)
{
    static const char input[] = "/dev/stdin", output[] = "/dev/stdout";
    requests = request(SYS_OPEN, (uintptr_t)input, READ_BINARY, sizeof input - 1);
    replies = request(SYS_OPEN, (uintptr_t)output, WRITE_BINARY, sizeof output - 1);
    counter_megahertz = measure_megahertz();
    target_main();
    port_exit();
    return 0;
}
