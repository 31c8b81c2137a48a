#include "twicctl/desk/proof.h"

#include "twicctl/api.h"

enum exit_code proof_refusal(const struct verdict *why, json_t **reply)
{
    *reply = verdict_json(why);
    return EXIT_REFUSED;
}

static enum exit_code answer_challenge(struct call *call, struct desk *desk, enum card_key key,
                                       json_t *request, json_t **reply)
{
    struct span certificate = blob_span(desk->chip.objects.of[card_key_objects(key).certificate]);
    g_auto(blob_t) challenge = {0};
    struct verdict why;

    if (certificate.len == 0)
        return EXIT_YES;
    enum exit_code code = api_call(call, "POST", "/challenges",
                                   json_pack("{so}", "certificate", base64_json(certificate)), reply);

    if (code != EXIT_YES)
        return code;
    json_auto_t *issued = g_steal_pointer(reply);
    json_object_set(request, key == CARD_KEY_PIV ? "challenge_piv_id" : "challenge_id",
                    json_object_get(issued, "id"));
    if (!base64_decode(span_of_string(member_text(issued, "challenge")), &challenge))
        refuse(&why, REASON_UNAVAILABLE, "The daemon's challenge is not base64.");
    else if (chip_answer(&desk->link, key, blob_span(challenge), &desk->chip, &why))
        return EXIT_YES;
    return proof_refusal(&why, reply);
}

enum exit_code proof_answer_challenges(struct call *call, struct desk *desk, json_t *request, json_t **reply)
{
    enum exit_code code = EXIT_YES;
    struct verdict why;

    /* Older PIV cards may lack the key. Every TWIC has it, and a copy cannot. */
    if (desk->chip.objects.of[OBJECT_CARD_AUTH].len == 0 && desk->chip.kind != CHIP_PIV) {
        refuse(&why, REASON_MISSING_EVIDENCE,
               "The card gives no card authentication certificate, so it may be damaged or a copy.");
        return proof_refusal(&why, reply);
    }
    for (enum card_key key = 0; key < CARD_KEYS && code == EXIT_YES; key++)
        code = answer_challenge(call, desk, key, request, reply);
    return code;
}
