/* Start-up for a Cortex-M with an FPU: the vector table, memory, and then main. */

#include <stdint.h>

#define CPACR (*(volatile uint32_t *)0xE000ED88)

extern uint32_t stack_top[], data_image[], data_start[], data_end[], bss_start[], bss_end[];

int main(void);
void Reset_Handler(void);

static void wait_for_debugger(void)
{
    for (;;) {}
}

/* Define either elsewhere to replace it. */
void Fault_Handler(void) __attribute__((weak, alias("wait_for_debugger")));
void SysTick_Handler(void) __attribute__((weak, alias("wait_for_debugger")));

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void), (*faults[13])(void), (*tick)(void);
} vectors = {
    stack_top,
    Reset_Handler,
    {Fault_Handler, Fault_Handler, Fault_Handler, Fault_Handler, Fault_Handler, Fault_Handler},
    SysTick_Handler,
};

void Reset_Handler(void)
{
    CPACR |= 0xFu << 20; /* The FPU, and Helium with it, is off after reset. */
    __asm__ volatile("dsb\n\tisb" ::: "memory");
    const uint32_t *image = data_image;
    for (volatile uint32_t *word = data_start; word < data_end; word++) *word = *image++;
    for (volatile uint32_t *word = bss_start; word < bss_end; word++) *word = 0;
    main();
    wait_for_debugger();
}
