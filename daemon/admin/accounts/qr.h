/* QR codes, for the console to draw. */
#pragma once

#include <jansson.h>

/* An array of rows, each a string of 0 (light) and 1 (dark). NULL if the text does not fit. */
json_t *qr_rows(const char *text);
