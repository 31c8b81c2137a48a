/* The cardholder's picture, from an INCITS 385 record to something that a browser or a reader can show. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define PICTURE_TYPE "image/jpeg"
#define PICTURE_MAX_SIDE 2048
#define PICTURE_MAX_PIXELS 2000000 /* 1200 by 1600; a card has about 480 by 640 */

/* A JPEG comes out as it is, and JPEG 2000 is converted. */
bool picture_from_face_record(struct span record, struct blob *jpeg, struct verdict *why);
