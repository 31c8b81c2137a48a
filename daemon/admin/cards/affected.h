#pragma once

#include "admin/call.h"

/* In a change to the lists or the trust: finds the workers whom it shuts out, names them in the reply
 * (`affected` and `workers`), logs each and raises an alert. `cause` starts the alert's sentence. Gives how
 * many. */
size_t report_affected(struct call *call, bool by_certificates, const char *cause);
