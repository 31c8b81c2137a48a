#include "unit.h"

#include <stdio.h>

#include <jpeglib.h> /* after stdio.h */

#include "card/picture.h"
#include "shared_data.h"

#define JPEG_CARD "icam/01-golden-piv/face.bin"
#define JP2_CARD "icam/25-disco-object-not-present/face.bin"
#define IMAGE_AT 46 /* in a record with no feature points */
#define FACE_AT 14

static struct verdict why;

static uint8_t *find(struct span bytes, const char *mark)
{
    uint8_t *at = memmem(bytes.data, bytes.len, mark, strlen(mark));

    assert_non_null(at);
    return at;
}

static struct blob record_of(const char *card)
{
    g_auto(blob_t) object = shared_file(card);
    const uint8_t *record = find(blob_span(object), "FAC");
    struct span header = span_of(record + 8, 4);
    uint64_t len;

    assert_true(span_take_number(&header, 4, &len));
    return blob_copy(span_of(record, len));
}

/* `color` is that of the pixel at 20, 20. */
static void check_picture(struct span record, unsigned width, unsigned height, const uint8_t color[3])
{
    g_auto(blob_t) jpeg = {0}, row = blob_new((size_t)3 * width);
    struct jpeg_error_mgr errors;
    struct jpeg_decompress_struct codec = {.err = jpeg_std_error(&errors)};

    assert_accepted(picture_from_face_record(record, &jpeg, &why), &why);
    jpeg_create_decompress(&codec);
    jpeg_mem_src(&codec, jpeg.data, jpeg.len);
    jpeg_read_header(&codec, TRUE);
    assert_int_equal(codec.image_width, width);
    assert_int_equal(codec.image_height, height);
    codec.out_color_space = JCS_RGB;
    jpeg_start_decompress(&codec);
    while (codec.output_scanline <= 20)
        jpeg_read_scanlines(&codec, &row.data, 1);
    for (int i = 0; i < 3; i++)
        assert_in_range(row.data[3 * 20 + i] + 8, color[i], color[i] + 16);
    jpeg_destroy_decompress(&codec);
}

static void check_changed(const char *card, const char *mark, size_t offset, size_t width, uint64_t value,
                          const char *cause)
{
    g_auto(blob_t) record = record_of(card);
    struct blob jpeg;

    put_number(find(blob_span(record), mark) + offset, width, value);
    assert_refused(picture_from_face_record(blob_span(record), &jpeg, &why), &why, cause);
    assert_null(jpeg.data);
}

static void a_jpeg_comes_out_as_it_is(void **state G_GNUC_UNUSED)
{
    g_auto(blob_t) record = record_of(JPEG_CARD), jpeg = {0};

    assert_accepted(picture_from_face_record(blob_span(record), &jpeg, &why), &why);
    assert_true(span_equal(blob_span(jpeg), span_of(record.data + IMAGE_AT, record.len - IMAGE_AT)));
}

/* The colors are those that Pillow gives for the same images. */
static void jpeg_2000_is_converted(void **state G_GNUC_UNUSED)
{
    g_auto(blob_t) logo = record_of(JP2_CARD), sky = record_of("nist/sd33-08/face.bin");

    check_picture(blob_span(logo), 200, 162, (uint8_t[]){255, 255, 255});
    check_picture(blob_span(sky), 480, 640, (uint8_t[]){10, 35, 48});
}

static void a_bare_codestream_after_feature_points_is_found(void **state G_GNUC_UNUSED)
{
    g_auto(blob_t) record = record_of(JP2_CARD);
    size_t boxes = (size_t)(find(blob_span(record), "\xff\x4f\xff\x51") - record.data) - IMAGE_AT;

    /* The file's boxes become feature points, less the bytes that do not make a whole one. */
    memmove(record.data + IMAGE_AT, record.data + IMAGE_AT + boxes % 8, record.len - IMAGE_AT - boxes % 8);
    put_number(record.data + FACE_AT + 4, 2, boxes / 8);
    put_number(record.data + FACE_AT, 4, record.len - FACE_AT - boxes % 8);
    check_picture(blob_span(record), 200, 162, (uint8_t[]){255, 255, 255});
}

static void a_costly_picture_is_refused_before_decoding(void **state G_GNUC_UNUSED)
{
    check_changed(JP2_CARD, "\xff\x51", 6, 4, 60000, "60000 by 162");
    check_changed(JP2_CARD, "\xff\x51", 6, 8, 0x80000000800, "2048 by 2048");
    check_changed(JP2_CARD, "\xff\x51", 22, 8, 0x100000001, "than a portrait needs"); /* tiles of one pixel */
    check_changed(JP2_CARD, "\xff\x51", 38, 2, 16384, "than a portrait needs");       /* components */
    check_changed(JP2_CARD, "\xff\x52", 6, 2, 65535, "than a portrait needs");        /* layers */
    check_changed(JP2_CARD, "\xff\x52", 10, 2, 0, "than a portrait needs");           /* blocks of 4 by 4 */
    check_changed(JPEG_CARD, "\xff\xc0", 5, 4, 0xea60ea60, "60000 by 60000");
}

static void a_damaged_record_is_refused(void **state G_GNUC_UNUSED)
{
    check_changed(JP2_CARD, "FAC", 0, 1, 'X', "not an INCITS 385");
    check_changed(JP2_CARD, "FAC", 12, 2, 0, "holds no picture");
    check_changed(JP2_CARD, "FAC", FACE_AT, 4, UINT32_MAX, "cut short");
    check_changed(JP2_CARD, "FAC", FACE_AT + 4, 2, 60000, "cut short");
    check_changed(JP2_CARD, "FAC", FACE_AT, 4, 3000, "cut short");
    check_changed(JP2_CARD, "FAC", IMAGE_AT, 1, 1, "neither JPEG nor");
    check_changed(JP2_CARD, "colr", 0, 4, 0x70636c72, "palette");
    check_changed(JP2_CARD, "\xff\x52", 1, 1, 0x70, "damaged"); /* an unknown marker */
    check_changed(JP2_CARD, "\xff\x52", 13, 1, 9, "damaged");   /* an unknown wavelet */
    check_changed(JPEG_CARD, "\xff\xc0", 9, 1, 99, "JPEG picture is damaged");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_jpeg_comes_out_as_it_is),
        cmocka_unit_test(jpeg_2000_is_converted),
        cmocka_unit_test(a_bare_codestream_after_feature_points_is_found),
        cmocka_unit_test(a_costly_picture_is_refused_before_decoding),
        cmocka_unit_test(a_damaged_record_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
