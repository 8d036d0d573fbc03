/* Runs an ATmega1284P program in simavr: `simavr PROGRAM`. GPIOR1 is standard input and output. */

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <simavr/sim_io.h>

#define GPIOR1 0x4A

static uint8_t give_byte(avr_t *avr, avr_io_addr_t address, void *unused)
{
    fflush(stdout);
    const int byte = getchar();
    if (byte == EOF) exit(0);
    return (uint8_t)byte;
}

static void take_byte(avr_t *avr, avr_io_addr_t address, uint8_t byte, void *unused)
{
    putchar(byte);
}

static void log_errors(avr_t *avr, const int level, const char *format, va_list arguments)
{
    if (level <= LOG_ERROR) vfprintf(stderr, format, arguments);
}

int main(int count, char **arguments)
{
    static elf_firmware_t firmware;
    avr_global_logger_set(log_errors);
    avr_t *const avr = avr_make_mcu_by_name("atmega1284p");
    if (count != 2 || !avr || elf_read_firmware(arguments[1], &firmware) != 0) return 1;
    avr->ramend = RAM_END;
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr_register_io_read(avr, GPIOR1, give_byte, NULL);
    avr_register_io_write(avr, GPIOR1, take_byte, NULL);
    for (int state = cpu_Running; state != cpu_Done && state != cpu_Crashed;) state = avr_run(avr);
    fputs("The processor took a fault.\n", stderr);
    return 1;
}
