/* Serves the booth's page on loopback, from a thread of its own. */
#pragma once

#include "twicgate/booth/booth.h"

struct booth_server;

struct booth_server *booth_server_open(struct booth *booth, const char *url, struct verdict *why);
void booth_server_close(struct booth_server *server); /* takes NULL */
