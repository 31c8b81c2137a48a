#include "twicctl/cli/command.h"

int main(int argc, char **argv)
{
    return argc < 1 ? EXIT_USAGE : (int)call_main(argv + 1);
}
