#pragma once

#include <stdbool.h>

/* A copy with no user name or password, for messages and the log. The caller frees it. */
char *url_without_login(const char *url);

/* Takes an IPv6 address with or without its brackets. */
bool host_is_loopback(const char *host);
