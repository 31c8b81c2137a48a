#include "twicgate/screen.h"

#include "pki/trust/feed.h"

/* Which algorithms and kinds of card the site takes is left to the decision. */
static void renew_authorities(struct lane *lane, bool from_site)
{
    struct trust *trust = trust_new(&(struct trust_policy){.allow_sha1 = true, .allow_rsa_1024 = true});
    g_auto(download_t) pem = {0};
    struct verdict why;

    if (from_site && client_get(lane->client, "/lists/trust", NULL, CERTIFICATE_FILE_MAX_BYTES, &pem, &why))
        trust_add_feed(trust, download_span(&pem), &why);
    trust_seal(trust);
    trust_unref(lane->authorities);
    lane->authorities = trust;
}

static void verify(struct presentation *presentation, const struct trust *trust)
{
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    struct verify_options options = {
        .trust = trust, .now = presentation_now(presentation), .time_zone = utc, .accepted = KINDS_ALL};

    card_report_free(&presentation->report);
    card_verify(&presentation->objects, &options, &presentation->report);
}

void screen_objects(struct presentation *presentation)
{
    struct lane *lane = presentation->lane;
    const struct card_report *report = &presentation->report;
    bool has_reference = MODE(presentation->answer->mode) & (MODES_WITH_FINGERPRINT | MODES_WITH_PICTURE);
    struct verdict why;
    const struct local_copy *copy = presentation->duty.offline ? gate_copy(lane->gate, &why) : NULL;

    if (lane->authorities == NULL)
        renew_authorities(lane, false);
    verify(presentation, copy != NULL ? copy->site->trust : lane->authorities);
    /* The CAs are fetched once a reference depends on them, and again in case the site has added one. */
    if (has_reference && !presentation->duty.offline && report->verdict.reason == REASON_UNTRUSTED) {
        renew_authorities(lane, true);
        verify(presentation, lane->authorities);
    }
    shared_unref(copy);
    if (report->has_uuid && (!report->has_fascn || card_id_is_of_uuid(report_identifier(report).id)))
        uuid_format(report->uuid, presentation->answer->card);
    else if (report->has_fascn)
        fascn_format_hex(&report->fascn, presentation->answer->card);
}
