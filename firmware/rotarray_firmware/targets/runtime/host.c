/* target.h for a process on a POSIX system or on Windows. */

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#else
#define _POSIX_C_SOURCE 200809L
#include <unistd.h>
#endif

#include <stdio.h>
#include <stdlib.h>

#include "target.h"

static FILE *replies;

void target_read(void *data, uint32_t size)
{
    if (fread(data, 1, size, stdin) != size) exit(0);
}

void target_write(const void *data, uint32_t size)
{
    if (fwrite(data, 1, size, replies) != size || fflush(replies) != 0) exit(1);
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

/* Takes standard output for the replies, so that a printf added to the library goes to standard
 * error and not among them. */
static FILE *open_replies(void)
{
#ifdef _WIN32
    /* In text mode Windows rewrites the byte 0x0A, and ends the input at 0x1A. */
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
    FILE *const stream = _fdopen(_dup(_fileno(stdout)), "wb");
    _dup2(_fileno(stderr), _fileno(stdout));
#else
    FILE *const stream = fdopen(dup(STDOUT_FILENO), "wb");
    dup2(STDERR_FILENO, STDOUT_FILENO);
#endif
    return stream;
}

int main(void)
{
    replies = open_replies();
    if (replies == NULL) return 1;
    target_main();
    return 0;
}
