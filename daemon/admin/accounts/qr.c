#include "admin/accounts/qr.h"

#include <glib.h>
#include <qrencode.h>

json_t *qr_rows(const char *text)
{
    QRcode *code = QRcode_encodeString8bit(text, 0, QR_ECLEVEL_M);
    if (code == NULL)
        return NULL;

    size_t width = (size_t)code->width;
    json_t *rows = json_array();
    g_autofree char *row = g_malloc(width);
    for (size_t y = 0; y < width; y++) {
        for (size_t x = 0; x < width; x++)
            row[x] = code->data[y * width + x] & 1 ? '1' : '0';
        json_array_append_new(rows, json_stringn(row, width));
    }
    QRcode_free(code);
    return rows;
}
