/* A face record, with its JPEG or JPEG 2000. */
#include "card/picture.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_auto(blob_t) jpeg = {0};
    struct verdict why;

    if (picture_from_face_record(span_of(data, size), &jpeg, &why))
        g_assert_true(span_starts_with(blob_span(jpeg), "\xff\xd8\xff"));
    return 0;
}
