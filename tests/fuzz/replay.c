/* Runs a fuzz target once on each file, or on each file in a folder, with no libFuzzer. */
#include <stdio.h>
#include <stdlib.h>

#include "base/file.h"
#include "fuzz.h"

#define INPUT_MAX_BYTES (64 * MIB)

static size_t replay_file(const char *path)
{
    g_auto(blob_t) file = {0};
    struct verdict why;

    if (!file_read(path, INPUT_MAX_BYTES, &file, &why)) {
        fprintf(stderr, "%s\n", why.message);
        exit(EXIT_FAILURE);
    }
    /* Of exactly its size, so that AddressSanitizer sees a read past the end. */
    g_autofree uint8_t *input = g_memdup2(file.data, MAX(file.len, 1));
    fprintf(stderr, "%s\n", path);
    LLVMFuzzerTestOneInput(input, file.len);
    return 1;
}

static size_t replay(const char *path)
{
    g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);
    size_t count = 0;

    if (folder == NULL)
        return replay_file(path);
    for (const char *name = g_dir_read_name(folder); name != NULL; name = g_dir_read_name(folder)) {
        g_autofree char *file = g_build_filename(path, name, NULL);

        count += replay_file(file);
    }
    return count;
}

int main(int argc, char **argv)
{
    size_t count = 0;

    for (int i = 1; i < argc; i++)
        count += replay(argv[i]);
    printf("Replayed %zu inputs.\n", count);
    return count > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
