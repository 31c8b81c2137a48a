/* JPEG 2000 to pixels, for card/picture.c. */
#pragma once

#include "card/picture.h"

struct pixels {
    unsigned width, height;
    unsigned channels; /* 1 or 3, of one byte each */
    bool luma_chroma;  /* YCbCr, not RGB */
    struct blob bytes;
};

/* A JP2 file or a bare codestream. */
bool jpeg2000_recognize(struct span image);

/* Checks what the image would cost before it decodes. The caller frees `out->bytes`. */
bool jpeg2000_decode(struct span image, struct pixels *out, struct verdict *why);

bool picture_check_size(uint64_t width, uint64_t height, struct verdict *why);
