/* port.h by Linux's system calls, which qemu-user and unicorn_main.py both serve. */

#include "port.h"
#include "target.h"

enum { READ = 63, WRITE = 64, EXIT = 93, COUNT = 1000 /* Unicorn only */ };

static long system_call(long number, long first, const void *second, uint32_t third)
{
#if defined(__hexagon__)
    register long a __asm__("r0"), b __asm__("r1"), c __asm__("r2"), n __asm__("r6");
#define TRAP "trap0(#1)"
#elif defined(__aarch64__)
    register long a __asm__("x0"), b __asm__("x1"), c __asm__("x2"), n __asm__("x8");
#define TRAP "svc #0"
#elif defined(__riscv)
    register long a __asm__("a0"), b __asm__("a1"), c __asm__("a2"), n __asm__("a7");
#define TRAP "ecall"
#else
    register long a __asm__("r0"), b __asm__("r1"), c __asm__("r2"), n __asm__("r3");
#define TRAP "svc #0"
#endif
    a = first, b = (long)second, c = (long)third, n = number;
    __asm__ volatile(TRAP : "+r"(a) : "r"(b), "r"(c), "r"(n) : "memory");
    return a;
}

uint32_t port_read(void *data, uint32_t size)
{
    const long moved = system_call(READ, 0, data, size);
    return moved > 0 ? (uint32_t)moved : 0;
}

uint32_t port_write(const void *data, uint32_t size)
{
    const long moved = system_call(WRITE, 1, data, size);
    return moved > 0 ? (uint32_t)moved : 0;
}

void port_exit(void)
{
    system_call(EXIT, 0, 0, 0);
}

uint32_t port_ticks(void)
{
#if defined(__hexagon__)
    /* r0 = c21, where QEMU counts instructions; assemblers reject that register. */
    register uint32_t count __asm__("r0");
    __asm__ volatile(".word 0x6a15c000" : "=r"(count));
    return count;
#elif defined(__aarch64__)
    return 0;
#else
    return (uint32_t)system_call(COUNT, 0, 0, 0);
#endif
}

uint32_t port_instructions(uint32_t ticks)
{
    return ticks;
}

void _start(void)
{
    target_main();
    port_exit();
}
