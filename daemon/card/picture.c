#include "card/picture.h"

#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include <jpeglib.h> /* after stdio.h */

#include "card/jpeg2000.h"

#define RECORD_SIGNATURE "FAC"
#define RECORD_HEADER_BYTES 12 /* before the number of images */
#define FACE_LENGTH_BYTES 4
#define FACE_DETAIL_BYTES 14 /* after the number of feature points */
#define FEATURE_POINT_BYTES 8
#define IMAGE_DETAIL_BYTES 12
#define JPEG_SIGNATURE "\xff\xd8\xff"
#define JPEG_QUALITY 85
#define JPEG_HEADER_ROOM (4 * KIB)

/* libjpeg reports an error by not returning. */
struct escape {
    struct jpeg_error_mgr manager;
    jmp_buf target;
};

static void escape_now(j_common_ptr codec)
{
    longjmp(((struct escape *)codec->err)->target, 1);
}

static void say_nothing(j_common_ptr codec G_GNUC_UNUSED)
{
}

static struct jpeg_error_mgr *escape_init(struct escape *escape)
{
    jpeg_std_error(&escape->manager);
    escape->manager.error_exit = escape_now;
    escape->manager.output_message = say_nothing;
    return &escape->manager;
}

/* The first image. Its own bytes say what kind it is, whatever the record claims. */
static bool find_image(struct span record, struct span *image, struct verdict *why)
{
    uint64_t images, len, points;

    if (!span_starts_with(record, RECORD_SIGNATURE))
        return refuse(why, REASON_MALFORMED, "The card's picture is not an INCITS 385 face record.");
    return (span_skip(&record, RECORD_HEADER_BYTES) && span_take_number(&record, 2, &images) && images > 0
            && span_take_number(&record, FACE_LENGTH_BYTES, &len) && len >= FACE_LENGTH_BYTES
            && span_take(&record, len - FACE_LENGTH_BYTES, image) && span_take_number(image, 2, &points)
            && span_skip(image, FACE_DETAIL_BYTES + points * FEATURE_POINT_BYTES + IMAGE_DETAIL_BYTES))
        || refuse(why, REASON_MALFORMED, "The card's face record is cut short or holds no picture.");
}

static bool read_jpeg_header(struct jpeg_decompress_struct *codec, struct escape *escape, struct span image)
{
    if (setjmp(escape->target) != 0)
        return false;
    jpeg_create_decompress(codec);
    jpeg_mem_src(codec, image.data, image.len);
    return jpeg_read_header(codec, TRUE) == JPEG_HEADER_OK;
}

/* Whoever is sent the picture will decode it. */
static bool check_jpeg(struct span image, struct verdict *why)
{
    struct escape escape;
    struct jpeg_decompress_struct codec = {.err = escape_init(&escape)};
    bool ok = read_jpeg_header(&codec, &escape, image)
        ? picture_check_size(codec.image_width, codec.image_height, why)
        : refuse(why, REASON_MALFORMED, "The card's JPEG picture is damaged.");

    jpeg_destroy_decompress(&codec);
    return ok;
}

static void keep_buffer(j_compress_ptr codec G_GNUC_UNUSED)
{
}

static boolean out_of_room(j_compress_ptr codec)
{
    escape_now((j_common_ptr)codec);
    return FALSE;
}

static bool compress(struct jpeg_compress_struct *codec, struct escape *escape, const struct pixels *pixels,
                     struct jpeg_destination_mgr *destination)
{
    if (setjmp(escape->target) != 0)
        return false;
    jpeg_create_compress(codec);
    codec->dest = destination;
    codec->image_width = pixels->width;
    codec->image_height = pixels->height;
    codec->input_components = (int)pixels->channels;
    codec->in_color_space = pixels->channels == 1 ? JCS_GRAYSCALE : pixels->luma_chroma ? JCS_YCbCr : JCS_RGB;
    jpeg_set_defaults(codec);
    jpeg_set_quality(codec, JPEG_QUALITY, TRUE);
    jpeg_start_compress(codec, TRUE);
    while (codec->next_scanline < pixels->height) {
        JSAMPROW row = pixels->bytes.data + (size_t)codec->next_scanline * pixels->width * pixels->channels;

        jpeg_write_scanlines(codec, &row, 1);
    }
    jpeg_finish_compress(codec);
    return true;
}

/* Into a buffer of our own, which can be wiped. Even noise shrinks at this quality. */
static bool encode_jpeg(const struct pixels *pixels, struct blob *jpeg, struct verdict *why)
{
    g_auto(blob_t) room = blob_new(pixels->bytes.len + JPEG_HEADER_ROOM);
    struct jpeg_destination_mgr destination = {room.data, room.len, keep_buffer, out_of_room, keep_buffer};
    struct escape escape;
    struct jpeg_compress_struct codec = {.err = escape_init(&escape)};
    bool ok = compress(&codec, &escape, pixels, &destination);

    jpeg_destroy_compress(&codec);
    if (!ok)
        return refuse(why, REASON_MALFORMED, "The card's picture cannot be converted to JPEG.");
    *jpeg = blob_copy(span_of(room.data, room.len - destination.free_in_buffer));
    return true;
}

bool picture_from_face_record(struct span record, struct blob *jpeg, struct verdict *why)
{
    struct span image = {0};
    struct pixels pixels;

    *jpeg = (struct blob){0};
    if (!find_image(record, &image, why))
        return false;
    if (span_starts_with(image, JPEG_SIGNATURE)) {
        if (!check_jpeg(image, why))
            return false;
        *jpeg = blob_copy(image);
        return true;
    }
    if (!jpeg2000_recognize(image))
        return refuse(why, REASON_MALFORMED, "The card's picture is neither JPEG nor JPEG 2000.");
    bool ok = jpeg2000_decode(image, &pixels, why) && encode_jpeg(&pixels, jpeg, why);
    blob_free(&pixels.bytes);
    return ok;
}
