#include "chip/application.h"

#include <string.h>

#include "card/chuid.h"
#include "card/container.h"
#include "card/security_object.h"
#include "card/tlv.h"

#define INS_VERIFY 0x20
#define INS_GENERAL_AUTHENTICATE 0x87
#define INS_SELECT 0xA4
#define INS_GET_DATA 0xCB
#define KEY_PIN 0x80
#define KEY_CARD_AUTH 0x9E

#define TAG_AID 0x4F
#define TAG_LIST 0x5C
#define TAG_APPLICATION 0x61
#define TAG_AUTHENTICATION 0x7C
#define TAG_CHALLENGE 0x81
#define TAG_RESPONSE 0x82

#define TAG_CHUID 0x5FC102
#define TAG_UNSIGNED_CHUID 0x5FC104
#define TAG_TWIC_SECURITY_OBJECT 0xDFC10F

#define PARTIAL_AID_BYTES 9
#define RID_BYTES 5
#define PIN_DIGITS_MIN 6
#define PIN_PADDING 0xFF

static const uint8_t partial_aids[][PARTIAL_AID_BYTES] = {
    [APPLICATION_TWIC] = {0xA0, 0x00, 0x00, 0x03, 0x67, 0x20, 0x00, 0x00, 0x01},
    [APPLICATION_PIV] = {0xA0, 0x00, 0x00, 0x03, 0x08, 0x00, 0x00, 0x10, 0x00},
};

/* SP 800-78, table 6-2. A challenge is as long as the key, so its length tells the algorithm. */
static const struct {
    size_t challenge_bytes;
    uint8_t identifier;
} algorithms[] = {{128, 0x06}, {256, 0x07}, {384, 0x05}, {32, 0x11}, {48, 0x14}};

static bool ask_for_object(const struct card_link *link, uint32_t tag, struct blob *answer, uint16_t *status,
                           struct verdict *why)
{
    uint8_t width = tag > UINT8_MAX ? 3 : 1;
    uint8_t list[2 + 3] = {TAG_LIST, width};
    const struct apdu get_data = {
        INS_GET_DATA, 0x3F, 0xFF, span_of(list, 2 + (size_t)width), .wants_data = true, .public_data = true};

    put_number(list + 2, width, tag);
    return apdu_exchange(link, &get_data, answer, status, why);
}

/* The AID comes whole or, as PIV cards give it, without its first five bytes. Other templates may follow. */
static bool read_aid(struct span answer, enum application application, struct selection *out)
{
    struct span partial = span_of(partial_aids[application], PARTIAL_AID_BYTES);
    struct span template, aid, start;

    if (!tlv_find(answer, TAG_APPLICATION, &template) || !tlv_find(template, TAG_AID, &aid))
        return false;
    if (aid.len < partial.len)
        span_skip(&partial, RID_BYTES);
    return span_take(&aid, partial.len, &start) && span_equal(start, partial)
        && span_take_byte(&aid, &out->version) && span_take_byte(&aid, &out->sub_version);
}

/* The TWIC application shares the signed CHUID's tag with PIV, so it has to give an object of its own. */
static bool gives_own_object(const struct card_link *link, enum application application, bool *gives,
                             struct verdict *why)
{
    g_auto(blob_t) first = {0}, second = {0};
    struct security_object security_object;
    struct verdict ignored;
    struct chuid chuid;
    uint16_t status;

    if (!ask_for_object(link, application == APPLICATION_PIV ? TAG_CHUID : TAG_UNSIGNED_CHUID, &first,
                        &status, why))
        return false;
    *gives = chuid_parse(blob_span(first), "The CHUID", &chuid, &ignored);
    if (*gives || application == APPLICATION_PIV)
        return true;
    if (!ask_for_object(link, TAG_TWIC_SECURITY_OBJECT, &second, &status, why))
        return false;
    *gives = security_object_parse(blob_span(second), &security_object, &ignored);
    return true;
}

bool application_select(const struct card_link *link, enum application application, struct selection *out,
                        struct verdict *why)
{
    const struct apdu select = {INS_SELECT,
                                0x04,
                                0x00,
                                span_of(partial_aids[application], PARTIAL_AID_BYTES),
                                .wants_data = true,
                                .public_data = true};
    g_auto(blob_t) answer = {0};
    uint16_t status;

    *out = (struct selection){0};
    if (!apdu_exchange(link, &select, &answer, &status, why))
        return false;
    if (status != SW_OK)
        return true;
    out->found = out->named = read_aid(blob_span(answer), application, out);
    return out->named || gives_own_object(link, application, &out->found, why);
}

/* Older cards answer a tag that they do not know as they would a badly formed command. */
static bool status_is_absence(uint16_t status)
{
    return status == SW_NOT_FOUND || status == SW_NO_SUCH_DATA || status == SW_WRONG_LENGTH
        || status == SW_WRONG_DATA || status == SW_WRONG_PARAMETERS;
}

static bool keep_object(struct span answer, const char *name, struct blob *out, struct verdict *why)
{
    struct span rest = answer;
    struct tlv wrapper;
    bool wrapped = tlv_take(&rest, &wrapper) && container_is_wrapper(wrapper.tag);
    struct span object = wrapped ? wrapper.encoded : answer;

    if (!wrapped && !tlv_well_formed(answer))
        return refuse(why, REASON_MALFORMED,
                      "The card gave only part of its %s; try again, or try another reader.", name);
    if (!container_is_empty(object))
        *out = blob_copy(object);
    return true;
}

bool application_get_data(const struct card_link *link, uint32_t tag, const char *name, struct blob *out,
                          struct verdict *why)
{
    g_auto(blob_t) answer = {0};
    uint16_t status;

    if (!ask_for_object(link, tag, &answer, &status, why))
        return false;
    if (status == SW_OK || status == SW_END_OF_DATA)
        return keep_object(blob_span(answer), name, out, why);
    if (answer.len == 0 && (status_is_absence(status) || status_is_denial(status)))
        return true;
    return refuse(why, REASON_UNAVAILABLE,
                  "The card failed to give its %s (status %04X); try again, or try another reader.", name,
                  status);
}

static uint8_t algorithm_for(struct span challenge)
{
    for (size_t i = 0; i < G_N_ELEMENTS(algorithms); i++)
        if (algorithms[i].challenge_bytes == challenge.len)
            return algorithms[i].identifier;
    return 0;
}

static void prepend_header(GByteArray *bytes, uint32_t tag, uint32_t len)
{
    uint8_t header[TLV_HEADER_MAX];

    g_byte_array_prepend(bytes, header, (guint)tlv_put_header(header, tag, len));
}

/* An empty response, which asks for one, and the challenge. */
static GByteArray *authentication_template(struct span challenge)
{
    GByteArray *template = g_byte_array_append(g_byte_array_new(), challenge.data, (guint)challenge.len);

    prepend_header(template, TAG_CHALLENGE, template->len);
    prepend_header(template, TAG_RESPONSE, 0);
    prepend_header(template, TAG_AUTHENTICATION, template->len);
    return template;
}

bool application_authenticate(const struct card_link *link, struct span challenge, struct blob *response,
                              struct verdict *why)
{
    uint8_t algorithm = algorithm_for(challenge);

    if (algorithm == 0)
        return refuse(why, REASON_UNSUPPORTED_CARD,
                      "The card's key takes a challenge of %zu bytes, which no TWIC or PIV key does.",
                      challenge.len);
    g_autoptr(GByteArray) template = authentication_template(challenge);
    const struct apdu authenticate = {INS_GENERAL_AUTHENTICATE, algorithm, KEY_CARD_AUTH,
                                      span_of(template->data, template->len), .wants_data = true};
    g_auto(blob_t) answer = {0};
    struct span inside, value;
    uint16_t status;

    if (!apdu_exchange(link, &authenticate, &answer, &status, why))
        return false;
    if (status != SW_OK || !tlv_find(blob_span(answer), TAG_AUTHENTICATION, &inside)
        || !tlv_find(inside, TAG_RESPONSE, &value) || value.len == 0)
        return refuse(why, REASON_CHALLENGE_FAILED,
                      "The card did not answer the challenge (status %04X), so it may be damaged or a copy.",
                      status);
    *response = blob_copy(value);
    return true;
}

/* -1 if the status is not about tries. A blocked PIN is 69 83 before July 2011, and 63 C0 since. */
static int tries_in(uint16_t status)
{
    if (status == SW_BLOCKED)
        return 0;
    return (status & 0xFFF0) == SW_TRIES_LEFT ? status & 0x0F : -1;
}

static bool refuse_blocked(struct verdict *why)
{
    return refuse(
        why, REASON_LOCKED_OUT,
        "The card's PIN is blocked, and only an enrollment center can reset it; go on without --pin.");
}

bool application_pin_tries(const struct card_link *link, unsigned *tries, struct verdict *why)
{
    static const struct apdu query = {.instruction = INS_VERIFY, .p2 = KEY_PIN};
    uint16_t status;

    *tries = 0;
    if (!apdu_exchange(link, &query, NULL, &status, why))
        return false;
    if (status == SW_OK)
        return true;
    if (status_is_denial(status))
        return refuse(
            why, REASON_UNAVAILABLE,
            "The card takes its PIN only in a contact reader; insert it in one, or go on without --pin.");
    int left = tries_in(status);
    if (left < 0)
        return refuse(why, REASON_UNAVAILABLE,
                      "The card does not say how many PIN tries are left (status %04X); go on without --pin.",
                      status);
    if (left == 0)
        return refuse_blocked(why);
    if (left == 1)
        return refuse(why, REASON_LOCKED_OUT,
                      "The card has one PIN try left, and a mistake would block it; go on without --pin.");
    *tries = (unsigned)left;
    return true;
}

static bool is_pin(struct span digits)
{
    for (size_t i = 0; i < digits.len; i++)
        if (!g_ascii_isdigit(digits.data[i]))
            return false;
    return digits.len >= PIN_DIGITS_MIN && digits.len <= PIN_BYTES;
}

static bool judge_pin(uint16_t status, struct verdict *why)
{
    int left = tries_in(status);

    if (status == SW_OK)
        return true;
    if (left == 0)
        return refuse_blocked(why);
    if (left < 0)
        return refuse(why, REASON_UNAVAILABLE, "The card did not take the PIN (status %04X).", status);
    return refuse(why, REASON_WRONG_KEY, "The PIN is wrong, and the card has %d %s left.", left,
                  left == 1 ? "try" : "tries");
}

bool application_present_pin(const struct card_link *link, struct span digits, struct verdict *why)
{
    g_auto(blob_t) padded = blob_new(PIN_BYTES);
    const struct apdu verify = {.instruction = INS_VERIFY, .p2 = KEY_PIN, .data = blob_span(padded)};
    unsigned tries;
    uint16_t status;

    if (!is_pin(digits))
        return refuse(why, REASON_MALFORMED,
                      "A PIN is %d to %d digits, so this was not sent and cost no try.", PIN_DIGITS_MIN,
                      PIN_BYTES);
    /* Asked again, as another program may have spent a try while the PIN was being typed. */
    if (!application_pin_tries(link, &tries, why))
        return false;
    if (tries == 0)
        return true;
    memset(padded.data, PIN_PADDING, padded.len);
    memcpy(padded.data, digits.data, digits.len);
    return apdu_exchange(link, &verify, NULL, &status, why) && judge_pin(status, why);
}
