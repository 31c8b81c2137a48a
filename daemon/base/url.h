#pragma once

/* A copy with no user name or password, for messages and the log. The caller frees it. */
char *url_without_login(const char *url);
