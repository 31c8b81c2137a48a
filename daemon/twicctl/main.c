#include <errno.h>
#include <stdio.h>

#include "twicctl/cli/command.h"

int main(int argc, char **argv)
{
    if (argc < 1)
        return EXIT_USAGE;
    enum exit_code code = call_main(argv + 1);

    /* An export to a full disk must not look like a success. */
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fprintf(stderr, "unavailable: Cannot write the output: %s.\n", g_strerror(errno));
        return EXIT_REFUSED;
    }
    return (int)code;
}
