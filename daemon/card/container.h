/* The wrappers around a card's objects, which readers may or may not have removed. */
#pragma once

#include "base/span.h"

#define TAG_ERROR_DETECTION 0xFE  /* always empty; closes a container */
#define TAG_PROTECTED 0xBC        /* a biometric record, or on a TWIC anything that the TPK enciphers */
#define TAG_CERTIFICATE_INFO 0x71 /* one byte of flags, even beside an empty certificate */

/* 53, or the tag that an object is asked for by, such as 5FC102, DFC103 or 7E. */
bool container_is_wrapper(uint32_t tag);

/* The container as the card stores it, without its wrapper. */
struct span container_value(struct span object);

/* True if the object has no bytes, or none but empty wrappers. */
bool container_is_empty(struct span object);

/* The value of BC if that is all that the container holds; otherwise the container's value. */
struct span container_payload(struct span object);

/* BC around `payload`, then FE 00 if `closed`. */
struct blob container_of_payload(struct span payload, bool closed);
