/* twic.siteChallenge: SCEPACS, 3.3. Nothing in the CHUID is believed until twic.access has verified it. */
#include "rpc/rpc.h"
#include "rules/profile.h"

static bool check_cuid(struct span cuid, struct verdict *why)
{
    return cuid.len > 0
        || refuse(why, REASON_MALFORMED, "The CUID, which is the second parameter, is empty.");
}

void method_site_challenge(struct rpc *rpc)
{
    g_auto(blob_t) chuid = {0}, cuid = {0}, challenge = {0};
    g_auto(card_secret_t) secret = {0};
    struct judgment judgment = {0};
    struct verdict *why = &judgment.verdict;
    char id[CHALLENGE_ID_SIZE];

    value_bytes(rpc->argument, &chuid);
    value_bytes(rpc->second_argument, &cuid);
    if (rpc_check_service(rpc, why) && check_cuid(blob_span(cuid), why)
        && card_secret_find(rpc->site, blob_span(chuid), blob_span(cuid), &secret, why)) {
        g_auto(blob_t) card = profile_text(blob_span(chuid), blob_span(cuid));

        if (challenges_open_site(rpc->service->options.challenges, rpc->reader->name, blob_span(card),
                                 monotonic_ms(), id, &challenge, why))
            approve(why);
    }
    if (!rpc_record_judgment(rpc, QUESTION_CHALLENGE, NULL, &judgment)) {
        rpc_refuse(rpc, why);
        return;
    }
    xmlrpc_value *result = struct_value();

    struct_add(&result, "id", text_value(id));
    struct_add(&result, "challenge", bytes_value(blob_span(challenge)));
    struct_add(&result, "location", bytes_value(secret.location));
    rpc_return(rpc, result);
}
