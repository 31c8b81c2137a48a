#include "card/scan.h"

#include <string.h>

#define TAG_LEN 3
#define NUMBER_LEN 8 /* digits in the CIN and in a date */
#define KEY_DIGITS ((size_t)2 * TPK_BYTES)
#define TPK_TEXT_MAX 128
#define SCAN_AGAIN "Scan the back of the card again."

/* The TPK object in hex: an optional tag and length, then the key between these two. */
#define BEFORE_KEY "C010"
#define AFTER_KEY "C10108C20100"

/* Returns the text after the object, or NULL. */
static const char *take_tpk_object(const char *hex, uint8_t tpk[TPK_BYTES])
{
    /* TSA's example transposes the tag and miscounts the length. */
    static const char *const wrappers[] = {"DFC10118", "DFC10128", "DCF10118", "DCF10128", "5318"};

    for (size_t i = 0; i < G_N_ELEMENTS(wrappers); i++) {
        if (g_str_has_prefix(hex, wrappers[i])) {
            hex += strlen(wrappers[i]);
            break;
        }
    }
    if (!g_str_has_prefix(hex, BEFORE_KEY))
        return NULL;
    hex += strlen(BEFORE_KEY);
    if (!hex_decode(span_of(hex, strnlen(hex, KEY_DIGITS)), tpk, TPK_BYTES)
        || !g_str_has_prefix(hex + KEY_DIGITS, AFTER_KEY))
        return NULL;
    return hex + KEY_DIGITS + strlen(AFTER_KEY);
}

static bool tpk_from_hex(struct span text, uint8_t tpk[TPK_BYTES])
{
    char hex[TPK_TEXT_MAX + 1] = "";
    size_t len = 0;

    if (span_starts_with(text, "0x") || span_starts_with(text, "0X") || span_starts_with(text, "\\x"))
        span_skip(&text, 2);
    for (size_t i = 0; i < text.len && len < TPK_TEXT_MAX; i++) {
        if (text.data[i] != ' ' && text.data[i] != ':' && text.data[i] != '-')
            hex[len++] = g_ascii_toupper((char)text.data[i]);
    }
    bool ok = hex_decode(span_of(hex, len), tpk, TPK_BYTES) || take_tpk_object(hex, tpk) == hex + len;
    explicit_bzero(hex, sizeof hex);
    return ok;
}

bool scan_parse_tpk(struct span text, uint8_t tpk[TPK_BYTES])
{
    g_auto(blob_t) bytes = {0};
    char hex[TPK_TEXT_MAX + 1];

    if (tpk_from_hex(text, tpk))
        return true;
    if (!base64_decode(text, &bytes) || bytes.len > TPK_TEXT_MAX / 2)
        return false;
    /* Without its padding, a bare key could as well be 22 hex digits of one cut short. */
    if (bytes.len == TPK_BYTES && text.data[text.len - 1] != '=')
        return false;
    bool ok = tpk_from_hex(span_of_string(hex_encode(blob_span(bytes), hex)), tpk);
    explicit_bzero(hex, sizeof hex);
    return ok;
}

/* Scanners that cannot type a control character may spell it out. */
static size_t separator_len(struct span text)
{
    static const char *const spellings[] = {"<LF>", "<CR>",  "<RS>",  "[LF]", "[CR]", "[RS]",
                                            "{LF}", "{CR}",  "{RS}",  "^J",   "^M",   "\\N",
                                            "\\R",  "\\X0A", "\\X0D", "\\X1E"};

    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        size_t len = strlen(spellings[i]);

        if (len <= text.len && g_ascii_strncasecmp((const char *)text.data, spellings[i], len) == 0)
            return len;
    }
    return g_ascii_iscntrl(text.data[0]) || text.data[0] == '|' || text.data[0] == '~';
}

/* In upper case, since Caps Lock inverts a scanner too, and with a line feed for every separator. */
static struct blob normalize(struct span text)
{
    struct blob out = blob_new(text.len);

    for (out.len = 0; text.len > 0; out.len++) {
        size_t separator = separator_len(text);

        out.data[out.len] = separator > 0 ? '\n' : (uint8_t)g_ascii_toupper((char)text.data[0]);
        span_skip(&text, MAX(separator, 1));
    }
    return out;
}

static bool number_at(const char *text, uint32_t *out)
{
    if (strspn(text, "0123456789") != NUMBER_LEN)
        return false;
    *out = (uint32_t)g_ascii_strtoull(text, NULL, 10);
    return true;
}

/* No name holds a digit, so a tag with its number is certain even where the separators are lost. */
static const char *find_numbered(const char *text, const char *tag)
{
    const char *at = strstr(text, tag);

    while (at != NULL && !g_ascii_isdigit(at[TAG_LEN]))
        at = strstr(at + 1, tag);
    return at != NULL ? at + TAG_LEN : NULL;
}

static bool read_expiry(const char *text, civil_date *out, struct verdict *why)
{
    const char *value = find_numbered(text, "DBA");
    uint32_t number = 0;

    if (value == NULL)
        return true;
    /* AAMVA has MMDDYYYY for the United States, and YYYYMMDD for Canada. */
    if (number_at(value, &number))
        *out = date_valid(number) ? number : number % 10000 * 10000 + number / 10000;
    return date_valid(*out)
        || refuse(why, REASON_MALFORMED, "The bar code's expiration date (DBA) is not a date. " SCAN_AGAIN);
}

/* The value of an element that has a line to itself. */
static struct span find_separated(const char *text, const char *tag)
{
    for (const char *at = strstr(text, tag); at != NULL; at = strstr(at + 1, tag)) {
        bool opens_subfile = at - text > 2 && at[-2] == 'I' && at[-1] == 'D' && g_ascii_isdigit(at[-3]);

        if (opens_subfile || (at > text && at[-1] == '\n'))
            return text_trim(span_of(at + TAG_LEN, strcspn(at + TAG_LEN, "\n")));
    }
    return (struct span){0};
}

static bool may_hide_a_tag(struct span name)
{
    static const char *const tags[] = {"DAC", "DAD", "DAG", "DAI", "DAJ", "DAY", "DAZ", "DCA", "DCB",
                                       "DCD", "DCF", "DCG", "DCS", "DCU", "DDA", "DDE", "DDF", "DDG"};

    /* No value is empty, so no tag stands at the very start. */
    for (size_t i = 0; i < G_N_ELEMENTS(tags); i++) {
        if (name.len > 0 && memmem(name.data + 1, name.len - 1, tags[i], TAG_LEN) != NULL)
            return true;
    }
    return false;
}

/* Without separators, DCS...DAC... up to the next number gives the names if it can be split one way only. */
static void find_run_together(const char *text, struct span *family, struct span *given)
{
    const char *start = strstr(text, "DCS");

    if (start == NULL)
        return;
    start += TAG_LEN;
    size_t len = strcspn(start, "0123456789\n");
    if (g_ascii_isdigit(start[len]) && (len < TAG_LEN || start[len -= TAG_LEN] != 'D'))
        return;
    const char *split = len > 0 ? memmem(start + 1, len - 1, "DAC", TAG_LEN) : NULL;
    if (split == NULL)
        return;
    struct span first = span_of(start, (size_t)(split - start));
    struct span second = span_of(split + TAG_LEN, len - first.len - TAG_LEN);
    if (!may_hide_a_tag(first) && !may_hide_a_tag(second) && !span_starts_with(second, "DAC")) {
        *family = text_trim(first);
        *given = text_trim(second);
    }
}

static void read_name(const char *text, char out[PERSON_NAME_MAX + 1])
{
    struct span family = find_separated(text, "DCS"), given = find_separated(text, "DAC");

    if (given.data == NULL
        && (family.data == NULL || memmem(family.data, family.len, "DAC", TAG_LEN) != NULL)) {
        family = (struct span){0};
        find_run_together(text, &family, &given);
    }
    if (family.len == 0)
        return;
    g_autofree char *joined =
        g_strdup_printf("%.*s%s%.*s", (int)family.len, family.data, given.len > 0 ? ", " : "", (int)given.len,
                        given.len > 0 ? (const char *)given.data : "");
    g_autofree char *clean = text_clean(span_of_string(joined), PERSON_NAME_MAX);
    g_strlcpy(out, clean, PERSON_NAME_MAX + 1);
}

static bool more_than_one(struct verdict *why)
{
    return refuse(why, REASON_MALFORMED, "This holds more than one scan. Scan one card, once.");
}

/* The header's offsets are no help once a scanner has dropped or doubled a control character. */
static bool parse_pdf417(char *text, struct scan *out, struct verdict *why)
{
    char *subfile = g_strrstr(text, "ZTA");

    if (subfile == NULL)
        return refuse(why, REASON_MALFORMED,
                      "The bar code holds no TWIC privacy key (ZTA): it is cut short, or from another kind "
                      "of card, such as a driver's license. " SCAN_AGAIN);
    const char *rest = take_tpk_object(subfile + TAG_LEN, out->tpk);
    if (rest == NULL)
        return refuse(why, REASON_MALFORMED, "The bar code's privacy key (ZTA) is damaged. " SCAN_AGAIN);
    const char *cin = find_numbered(text, "DAQ");
    if (cin != NULL && find_numbered(cin, "DAQ") != NULL)
        return more_than_one(why);
    subfile[subfile - text >= 2 && g_str_has_prefix(subfile - 2, "ZT") ? -2 : 0] = '\0';
    if (cin == NULL || cin > subfile || !number_at(cin, &out->cin))
        return refuse(why, REASON_MALFORMED, "The bar code holds no CIN of 8 digits (DAQ). " SCAN_AGAIN);
    if (strstr(text, BEFORE_KEY) != NULL && strstr(text, AFTER_KEY) != NULL)
        return more_than_one(why);
    read_name(text, out->name);
    return read_expiry(text, &out->expires, why);
}

/* Readers may leave out the sentinels, and add a check character or the other tracks. */
static bool parse_stripe(const char *text, struct scan *out, struct verdict *why)
{
    text += strspn(text, " \n");
    const char *rest = take_tpk_object(text + (*text == '%'), out->tpk);

    if (rest == NULL || (*rest != '\0' && strchr("? \n", *rest) == NULL))
        return refuse(
            why, REASON_MALFORMED,
            "This is not a whole scan of a TWIC's large bar code (PDF417) or magnetic stripe. " SCAN_AGAIN);
    return strstr(rest, BEFORE_KEY) == NULL || more_than_one(why);
}

bool scan_parse(struct span text, struct scan *out, struct verdict *why)
{
    g_auto(blob_t) utf8 = {0};

    *out = (struct scan){.cin = CIN_NONE};
    if (text.len > SCAN_MAX_BYTES)
        return refuse(why, REASON_MALFORMED, "A scan has at most %zu bytes, and this has %zu.",
                      SCAN_MAX_BYTES, text.len);
    if (!text_decode(text, &utf8, why))
        return false;
    struct span trimmed = text_trim(blob_span(utf8));
    if (trimmed.len == 0)
        return refuse(why, REASON_MALFORMED, "The scan is empty. " SCAN_AGAIN);

    g_auto(blob_t) normal = normalize(trimmed);
    char *upper = (char *)normal.data;
    bool pdf417 =
        strstr(upper, "ANSI") != NULL || strstr(upper, "DAQ") != NULL || strstr(upper, "ZTA") != NULL;
    bool ok = pdf417 ? parse_pdf417(upper, out, why) : parse_stripe(upper, out, why);
    if (!ok)
        explicit_bzero(out->tpk, sizeof out->tpk);
    return ok;
}

civil_date scan_last_day(struct span text)
{
    struct verdict ignored;
    struct scan scan;
    civil_date last_day = scan_parse(text, &scan, &ignored) ? scan.expires : 0;

    explicit_bzero(&scan, sizeof scan);
    return last_day;
}
