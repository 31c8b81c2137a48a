#include "twicgate/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>

open_file lock_take(const char *folder, const char *name, struct verdict *why)
{
    g_autofree char *path = g_strdup_printf("%s/%s.lock", folder, name);
    open_file file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);

    if (file >= 0 && flock(file, LOCK_EX) == 0)
        return file;
    refuse(why, REASON_UNAVAILABLE, "Cannot lock %s: %s.", path, g_strerror(errno));
    if (file >= 0)
        close(file);
    return -1;
}
