/* card verify and cert verify: the daemon's own checks, run here on files. */
#include "base/file.h"
#include "chip/card_folder.h"
#include "pki/card/report_json.h"
#include "pki/trust/certificate.h"
#include "twicctl/cli/output.h"
#include "twicctl/commands/local_trust.h"

static bool read_moment(const struct call *call, GTimeZone **zone, time_t *now, struct verdict *why)
{
    const char *name = call_option(call, "time-zone");

    *now = time(NULL);
    *zone = name != NULL ? g_time_zone_new_identifier(name) : g_time_zone_new_local();
    if (*zone == NULL)
        return refuse(why, REASON_MALFORMED,
                      "--time-zone: \"%s\" is not a time zone such as America/New_York.", name);
    return !call_has(call, "at") || time_parse(call_option(call, "at"), *zone, now, why)
        || refuse(why, REASON_MALFORMED, "--at: %s", why->message);
}

static bool read_accepted(const struct call *call, struct verify_options *options, struct verdict *why)
{
    g_autofree char *all = g_strjoinv(",", (char **)call_values(call, "accept"));

    if (!kinds_parse(call_has(call, "accept") ? all : "twic", &options->accepted, why))
        return refuse(why, REASON_MALFORMED, "--accept: %s", why->message);
    if (options->accepted & KIND_PIV)
        options->accepted |= KIND_PIV_I;
    return true;
}

static json_t *result_json(const struct verdict *verdict, const char *if_valid)
{
    return json_pack("{sb ss ss}", "valid", verdict_ok(verdict), "reason", reason_word(verdict->reason),
                     "message", verdict_ok(verdict) ? if_valid : verdict->message);
}

/* Takes `result`. */
static enum exit_code finish(const struct call *call, json_t *result, reply_printer *print_details)
{
    bool valid = member_is_true(result, "valid");

    if (call->json) {
        output_json(result);
    } else {
        print_details(result);
        if (valid)
            output_line("VALID: %s", member_text(result, "message"));
        else
            output_line("NOT VALID (%s): %s", member_text(result, "reason"), member_text(result, "message"));
    }
    json_decref(result);
    return valid ? EXIT_YES : EXIT_REFUSED;
}

static enum exit_code cannot_start(const struct call *call, const struct verdict *why)
{
    return call->json ? finish(call, result_json(why, ""), NULL) : output_refusal(call, why);
}

static void print_member(const json_t *result, const char *title, const char *member)
{
    if (member_text(result, member)[0] != '\0')
        output_line("%-16s %s", title, member_text(result, member));
}

static void print_card(const json_t *result)
{
    print_member(result, "Card", "id");
    print_member(result, "FASC-N", "fascn");
    print_member(result, "Name", "name");
    print_member(result, "CIN", "cin");
    print_member(result, "Last day", "expires");
    output_line("%s", "");
    for (enum card_check which = 0; which < CHECK_COUNT; which++) {
        const json_t *check = json_object_get(json_object_get(result, "checks"), card_check_member(which));

        if (check != NULL)
            output_line("%-16s %-7s %s", card_check_title(which), member_text(check, "reason"),
                        member_text(check, "message"));
    }
    output_line("%s", "");
}

static json_t *card_json(const struct card_report *report)
{
    char id[CARD_ID_TEXT_SIZE], fascn[FASCN_HEX_SIZE], expires[DATE_TEXT_SIZE], cin[CIN_TEXT_SIZE];
    struct identifier number = report_identifier(report);
    json_t *result = result_json(
        &report->verdict, "The card is genuine and current. The Canceled Card List was not consulted.");

    json_object_update_new(
        result,
        json_pack("{ss? ss? ss? ss? ss? so}", "id", report->has_fascn ? identifier_format(&number, id) : NULL,
                  "fascn", report->has_fascn ? fascn_format_hex(&report->fascn, fascn) : NULL, "expires",
                  report->expires != 0 ? date_format(report->expires, expires) : NULL, "name",
                  report->name[0] != '\0' ? report->name : NULL, "cin",
                  report->cin != CIN_NONE ? cin_format(report->cin, cin) : NULL, "checks",
                  card_report_checks_json(report)));
    return result;
}

static enum exit_code verify_card(struct call *call)
{
    g_autoptr(GTimeZone) zone = NULL;
    struct verify_options options = {.require_chuid = true};
    struct card_objects objects;
    struct card_report report;
    struct local_trust local;
    struct verdict why;

    if (!read_moment(call, &zone, &options.now, &why) || !read_accepted(call, &options, &why))
        return output_usage(call, "%s", why.message);
    if (!card_folder_read(call_argument(call, 0), &objects, &why)
        || !local_trust_load(call, options.now, &local, &why)) {
        card_objects_free(&objects);
        return cannot_start(call, &why);
    }
    options.time_zone = zone;
    options.trust = local.trust;
    card_verify(&objects, &options, &report);
    verdict_merge(&report.verdict, &local.crls);

    enum exit_code code = finish(call, card_json(&report), print_card);
    card_report_free(&report);
    card_objects_free(&objects);
    trust_unref(local.trust);
    return code;
}

static bool read_certificate(const char *path, struct blob *der, struct verdict *why)
{
    g_auto(blob_t) file = {0};

    if (!file_read(path, CERTIFICATE_FILE_MAX_BYTES, &file, why))
        return false;
    g_autoptr(GPtrArray) found = certificate_file_parse(blob_span(file), why);
    if (found == NULL)
        return refuse(why, why->reason, "%s: %s", path, why->message);
    if (found->len > 1)
        return refuse(
            why, REASON_MALFORMED,
            "%s holds %u certificates. Give the one to check by itself, and its issuers with --untrusted.",
            path, found->len);
    *der = blob_copy(span_of_bytes(found->pdata[0]));
    return true;
}

static void print_certificate(const json_t *result)
{
    print_member(result, "Subject", "subject");
    print_member(result, "Issuer", "issuer");
    print_member(result, "Valid from", "not_before");
    print_member(result, "Valid until", "not_after");
    print_member(result, "SHA-256", "fingerprint");
    output_line("%s", "");
}

static json_t *certificate_json(const struct certificate_facts *facts, const struct verdict *verdict)
{
    char from[TIME_TEXT_SIZE], until[TIME_TEXT_SIZE], fingerprint[2 * SHA256_BYTES + 1];
    json_t *result = result_json(verdict, "The certificate has a valid path to a trust anchor.");

    json_object_update_new(result,
                           json_pack("{ss ss ss ss ss}", "subject", facts->subject, "issuer", facts->issuer,
                                     "not_before", time_format(facts->not_before, from), "not_after",
                                     time_format(facts->not_after, until), "fingerprint",
                                     hex_encode(span_of(facts->fingerprint, SHA256_BYTES), fingerprint)));
    return result;
}

static enum exit_code verify_certificate(struct call *call)
{
    g_autoptr(GTimeZone) zone = NULL;
    g_auto(blob_t) der = {0};
    struct certificate_facts facts;
    struct local_trust local;
    struct verdict why;
    time_t now;

    if (!read_moment(call, &zone, &now, &why))
        return output_usage(call, "%s", why.message);
    if (!read_certificate(call_argument(call, 0), &der, &why)
        || !certificate_describe(blob_span(der), &facts, &why) || !local_trust_load(call, now, &local, &why))
        return cannot_start(call, &why);
    trust_check_certificate(local.trust, blob_span(der), now, &why);
    verdict_merge(&why, &local.crls);
    trust_unref(local.trust);
    return finish(call, certificate_json(&facts, &why), print_certificate);
}

// clang-format off
#define TRUST_OPTIONS \
    {"trust", "PATH", "certificates, as a file or a folder; the self-signed ones are anchors", \
     OPTION_REPEATS | OPTION_REQUIRED}, \
    {"untrusted", "PATH", "more certificates to build paths with; none is an anchor", OPTION_REPEATS}, \
    {"crl", "PATH", "CRLs to enforce, as a file or a folder", OPTION_REPEATS}, \
    {"require-crl", NULL, "refuse a certificate that no current CRL covers", 0}, \
    {"at", "TIME", "judge at this ISO 8601 time (default: now)", 0}, \
    {"time-zone", "NAME", "for a card's last day, and for --at with no offset (default: the system's)", 0}, \
    {"no-sha1", NULL, "refuse SHA-1, which Legacy TWICs may use", 0}, \
    {"allow-rsa-1024", NULL, "accept RSA keys of 1024 bits and up", 0}
// clang-format on

const struct command verify_commands[] = {
    {"card verify", "DIR", "check that a card folder is genuine and current; needs no daemon", verify_card,
     OPTIONS(TRUST_OPTIONS,
             {"accept", "KINDS", "any of twic (the default), piv and piv-i; piv takes PIV-I cards too",
              OPTION_REPEATS})},
    {"cert verify", "FILE", "check a certificate's path to a trust anchor; needs no daemon",
     verify_certificate, OPTIONS(TRUST_OPTIONS)},
    {0},
};
