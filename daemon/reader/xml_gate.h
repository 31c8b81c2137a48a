/* The one gate in front of xmlrpc-c's XML parser, which is too trusting with DTDs, depth, base64 and repeated
 * members, and too strict with what small clients send. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define CALL_MAX_BYTES (256 * KIB)

/* Gives plain UTF-8 that xmlrpc_parse_call reads as the client meant it. The error never quotes the body. */
bool xml_gate(struct span body, struct blob *clean, struct verdict *why);
