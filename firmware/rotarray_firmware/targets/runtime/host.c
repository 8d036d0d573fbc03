/* target.h for a POSIX process. */

#define _POSIX_C_SOURCE 200809L

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "target.h"

static int replies;

void target_read(void *data, uint32_t size)
{
    if (fread(data, 1, size, stdin) != size) exit(0);
}

void target_write(const void *data, uint32_t size)
{
    for (const char *next = data, *end = next + size; next < end;) {
        const ssize_t written = write(replies, next, (size_t)(end - next));
        if (written <= 0) exit(1);
        next += written;
    }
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
    /* A printf added to the library must not end up among the replies. */
    replies = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    target_main();
    return 0;
}
