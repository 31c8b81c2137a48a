/* OpenJPEG allocates whatever the headers ask for, so they are walked here first (ITU-T T.800, A and I). */
#include "card/jpeg2000.h"

#include <openjpeg.h>
#include <string.h>

#define FILE_SIGNATURE "\0\0\0\x0cjP  "
#define CODESTREAM_SIGNATURE "\xff\x4f\xff\x51"
#define COLOR_SYCC 18

#define MAX_COMPONENTS 4
#define MAX_TILES 256
#define MAX_LAYERS 64
#define MAX_LEVELS 12
#define MAX_PRECINCTS 4096
#define MIN_BLOCK_EXPONENTS 4 /* 256 samples in a code block */
#define MAX_BITS 16

enum marker {
    MARKER_SIZ = 0xff51,
    MARKER_COD = 0xff52,
    MARKER_COC = 0xff53,
    MARKER_SOT = 0xff90,
    MARKER_SOD = 0xff93,
    MARKER_EOC = 0xffd9,
};

struct size {
    uint64_t width, height;
};

static bool damaged(struct verdict *why)
{
    return refuse(why, REASON_MALFORMED, "The card's JPEG 2000 picture is damaged or cut short.");
}

static bool too_complex(struct verdict *why)
{
    return refuse(
        why, REASON_MALFORMED,
        "The card's JPEG 2000 picture has more components, tiles, layers or blocks than a portrait needs.");
}

static bool is_file(struct span image)
{
    return image.len >= sizeof FILE_SIGNATURE
        && memcmp(image.data, FILE_SIGNATURE, sizeof FILE_SIGNATURE - 1) == 0;
}

bool picture_check_size(uint64_t width, uint64_t height, struct verdict *why)
{
    return (width > 0 && height > 0 && width <= PICTURE_MAX_SIDE && height <= PICTURE_MAX_SIDE
            && width * height <= PICTURE_MAX_PIXELS)
        || refuse(why, REASON_MALFORMED,
                  "The card's picture claims to be %" G_GUINT64_FORMAT " by %" G_GUINT64_FORMAT
                  " pixels. The limit is %d a side and %d in all.",
                  width, height, PICTURE_MAX_SIDE, PICTURE_MAX_PIXELS);
}

bool jpeg2000_recognize(struct span image)
{
    return is_file(image) || span_starts_with(image, CODESTREAM_SIGNATURE);
}

static bool find_box(struct span in, const char *wanted, struct span *content)
{
    struct span type;
    uint64_t len;

    for (size_t before = in.len; span_take_number(&in, 4, &len) && span_take(&in, 4, &type);
         before = in.len) {
        if (len == 1 && !span_take_number(&in, 8, &len))
            break;
        /* A length of 0 means the rest. */
        if (len > before || !span_take(&in, len == 0 ? in.len : len - (before - in.len), content))
            break;
        if (span_starts_with(type, wanted))
            return true;
    }
    return false;
}

static bool open_file(struct span file, struct span *codestream, bool *luma_chroma, struct verdict *why)
{
    struct span header, box;
    uint64_t color = 0;

    if (!find_box(file, "jp2h", &header) || !find_box(file, "jp2c", codestream))
        return damaged(why);
    if (find_box(header, "pclr", &box))
        return refuse(why, REASON_MALFORMED,
                      "The card's JPEG 2000 picture uses a palette, which is not supported.");
    *luma_chroma = find_box(header, "colr", &box) && span_starts_with(box, "\1") && span_skip(&box, 3)
        && span_take_number(&box, 4, &color) && color == COLOR_SYCC;
    return true;
}

static bool take_size(struct span *in, struct size *out)
{
    return span_take_number(in, 4, &out->width) && span_take_number(in, 4, &out->height);
}

static bool check_siz(struct span in, struct size *image, struct verdict *why)
{
    struct size tile;
    uint64_t components;

    if (!span_skip(&in, 2) || !take_size(&in, image) || !span_skip(&in, 8) || !take_size(&in, &tile)
        || !span_skip(&in, 8) || !span_take_number(&in, 2, &components) || tile.width == 0
        || tile.height == 0)
        return damaged(why);
    if (!picture_check_size(image->width, image->height, why))
        return false;
    uint64_t tiles = ((image->width - 1) / tile.width + 1) * ((image->height - 1) / tile.height + 1);
    return (components <= MAX_COMPONENTS && tiles <= MAX_TILES) || too_complex(why);
}

/* COD or COC. */
static bool check_coding(uint64_t marker, struct span in, struct size image, struct verdict *why)
{
    uint8_t style, levels, block_width, block_height, exponents;
    uint64_t layers = 1, precincts = 0;
    bool start = marker == MARKER_COC ? span_skip(&in, 1) && span_take_byte(&in, &style)
                                      : span_take_byte(&in, &style) && span_skip(&in, 1)
            && span_take_number(&in, 2, &layers) && span_skip(&in, 1);

    if (!start || !span_take_byte(&in, &levels) || !span_take_byte(&in, &block_width)
        || !span_take_byte(&in, &block_height) || !span_skip(&in, 2))
        return damaged(why);
    if (layers > MAX_LAYERS || levels > MAX_LEVELS || block_width + block_height < MIN_BLOCK_EXPONENTS)
        return too_complex(why);
    for (int level = levels; (style & 1) != 0 && level >= 0 && span_take_byte(&in, &exponents); level--)
        precincts += ((image.width >> (level + (exponents & 0x0f))) + 1)
            * ((image.height >> (level + (exponents >> 4))) + 1);
    return precincts <= MAX_PRECINCTS || too_complex(why);
}

/* For a marker that it does not know, OpenJPEG searches on instead of skipping, and could find what was not
 * checked. */
static bool is_known(uint64_t marker)
{
    static const uint8_t known[] = {0x51, 0x52, 0x53, 0x55, 0x57, 0x58, 0x5c, 0x5d,
                                    0x5e, 0x5f, 0x60, 0x61, 0x63, 0x64, 0x90};

    return marker >> 8 == 0xff && memchr(known, (uint8_t)marker, sizeof known) != NULL;
}

/* Every segment of the main header and of each tile's. */
static bool check_codestream(struct span in, struct verdict *why)
{
    struct size image = {0};
    struct span segment;
    uint64_t marker, len, tile_len = 0;
    size_t tile_start = 0;

    if (!span_starts_with(in, CODESTREAM_SIGNATURE) || !span_skip(&in, 2))
        return damaged(why);
    for (size_t before = in.len; span_take_number(&in, 2, &marker) && marker != MARKER_EOC; before = in.len) {
        if (marker == MARKER_SOD && tile_start != 0) {
            /* A length of 0 means the rest. */
            if (!span_skip(&in, tile_len == 0 ? in.len : tile_len - (tile_start - in.len)))
                return damaged(why);
            tile_start = 0;
            continue;
        }
        if (!is_known(marker) || !span_take_number(&in, 2, &len) || len < 2
            || !span_take(&in, len - 2, &segment))
            return damaged(why);
        if (marker == MARKER_SIZ && !check_siz(segment, &image, why))
            return false;
        if ((marker == MARKER_COD || marker == MARKER_COC) && !check_coding(marker, segment, image, why))
            return false;
        if (marker == MARKER_SOT && span_skip(&segment, 2) && span_take_number(&segment, 4, &tile_len))
            tile_start = before;
    }
    return true;
}

struct source {
    struct span all, rest;
};

static OPJ_SIZE_T source_read(void *buffer, OPJ_SIZE_T wanted, void *context)
{
    struct source *source = context;
    struct span taken;

    if (source->rest.len == 0 || !span_take(&source->rest, MIN(wanted, source->rest.len), &taken))
        return (OPJ_SIZE_T)-1;
    memcpy(buffer, taken.data, taken.len);
    return taken.len;
}

static OPJ_OFF_T source_skip(OPJ_OFF_T len, void *context)
{
    return len >= 0 && span_skip(&((struct source *)context)->rest, (size_t)len) ? len : -1;
}

static OPJ_BOOL source_seek(OPJ_OFF_T offset, void *context)
{
    struct source *source = context;

    source->rest = source->all;
    return source_skip(offset, source) >= 0;
}

static opj_image_t *decode_codestream(struct span codestream)
{
    struct source source = {codestream, codestream};
    opj_stream_t *stream = opj_stream_create(64 * KIB, OPJ_TRUE);
    opj_codec_t *codec = opj_create_decompress(OPJ_CODEC_J2K);
    opj_image_t *image = NULL;
    opj_dparameters_t parameters;

    opj_set_default_decoder_parameters(&parameters);
    if (stream != NULL && codec != NULL) {
        opj_stream_set_user_data(stream, &source, NULL);
        opj_stream_set_user_data_length(stream, codestream.len);
        opj_stream_set_read_function(stream, source_read);
        opj_stream_set_skip_function(stream, source_skip);
        opj_stream_set_seek_function(stream, source_seek);
        if (!opj_setup_decoder(codec, &parameters) || !opj_read_header(stream, codec, &image)
            || !opj_decode(codec, stream, image) || !opj_end_decompress(codec, stream))
            g_clear_pointer(&image, opj_image_destroy);
    }
    opj_destroy_codec(codec);
    opj_stream_destroy(stream);
    return image;
}

/* Scales to 8 bits, and stretches a component of lower resolution. */
static void copy_component(const opj_image_comp_t *component, unsigned channel, struct pixels *out)
{
    int64_t top = (1 << component->prec) - 1, offset = component->sgnd ? (top + 1) / 2 : 0;
    uint8_t *next = out->bytes.data + channel;

    for (size_t y = 0; y < out->height; y++) {
        const OPJ_INT32 *row = component->data + y * component->h / out->height * component->w;

        for (size_t x = 0; x < out->width; x++, next += out->channels) {
            int64_t value = row[x * component->w / out->width] + offset;

            *next = (uint8_t)(CLAMP(value, 0, top) * UINT8_MAX / top);
        }
    }
}

static bool copy_pixels(const opj_image_t *image, struct pixels *out)
{
    out->width = image->comps[0].w;
    out->height = image->comps[0].h;
    out->channels = image->numcomps >= 3 ? 3 : 1; /* any more is transparency */
    out->bytes = blob_new((size_t)out->width * out->height * out->channels + out->channels);
    for (unsigned i = 0; i < out->channels; i++) {
        const opj_image_comp_t *component = &image->comps[i];

        if (component->data == NULL || component->w == 0 || component->h == 0 || component->prec == 0
            || component->prec > MAX_BITS)
            return false;
        /* Only chroma is ever kept at a lower resolution. */
        out->luma_chroma |= component->w < out->width;
        copy_component(component, i, out);
    }
    return true;
}

bool jpeg2000_decode(struct span image, struct pixels *out, struct verdict *why)
{
    struct span codestream = image;

    *out = (struct pixels){0};
    if ((is_file(image) && !open_file(image, &codestream, &out->luma_chroma, why))
        || !check_codestream(codestream, why))
        return false;
    opj_image_t *decoded = decode_codestream(codestream);
    bool ok = (decoded != NULL && copy_pixels(decoded, out)) || damaged(why);
    opj_image_destroy(decoded);
    return ok;
}
