/* The one filter in front of xmlrpc-c's XML parser, which is too trusting with DTDs, depth, base64 and
 * repeated members, and too strict with what small clients send. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define CALL_MAX_BYTES (256 * KIB)
#define CALL_MAX_DEPTH 32       /* elements inside one another */
#define CALL_MAX_ELEMENTS 20000 /* a report of 500 events has 11,000 */
#define CALL_MAX_MEMBERS 64     /* in one struct */

/* Gives plain UTF-8 that xmlrpc_parse_call reads as the client meant it. A dateTime becomes a string
 * such as 2030-01-31T23:59:59Z. The error never quotes the body. */
bool xml_filter(struct span body, struct blob *clean, struct verdict *why);
