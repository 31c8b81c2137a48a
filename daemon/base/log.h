/* The system log: standard error, with priorities that journald understands. Never pass it a secret. */
#pragma once

#include <glib.h>
#include <syslog.h>

void log_message(int priority, const char *format, ...) G_GNUC_PRINTF(2, 3);

#define log_error(...) log_message(LOG_ERR, __VA_ARGS__)
#define log_warning(...) log_message(LOG_WARNING, __VA_ARGS__)
#define log_info(...) log_message(LOG_INFO, __VA_ARGS__)
