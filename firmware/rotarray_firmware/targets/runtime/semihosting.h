/* Arm semihosting: requests to a debugger or to QEMU. Without either, a request faults. */

#include <stdint.h>

enum { SYS_OPEN = 1, SYS_WRITE0 = 4, SYS_WRITE = 5, SYS_READ = 6, SYS_EXIT = 0x18 };

static inline uint32_t semihost(uint32_t operation, uintptr_t argument)
{
    register uint32_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static inline void semihost_print(const char *text)
{
    semihost(SYS_WRITE0, (uintptr_t)text);
}

static inline void semihost_exit(int is_success)
{
    semihost(SYS_EXIT, is_success ? 0x20026 /* application exit */ : 0x20023 /* run-time error */);
}
