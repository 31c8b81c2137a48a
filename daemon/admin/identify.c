#include "admin/identify.h"

#include <pwd.h>

/* Whoever may open the socket is an administrator, and goes into the log by their login name. */
static void identify_local(struct principal *principal, uid_t uid)
{
    struct passwd entry, *found = NULL;
    char buffer[4096];

    principal->role = ROLE_LOCAL;
    if (getpwuid_r(uid, &entry, buffer, sizeof buffer, &found) == 0 && found != NULL
        && g_str_is_ascii(found->pw_name))
        g_strlcpy(principal->name, found->pw_name, sizeof principal->name);
    else
        g_snprintf(principal->name, sizeof principal->name, "uid %u", (unsigned)uid);
}

void identify(struct call *call)
{
    uid_t uid;

    call->principal = (struct principal){ROLE_NONE, ""};
    if (http_peer_user(call->request, &uid))
        identify_local(&call->principal, uid);
}
