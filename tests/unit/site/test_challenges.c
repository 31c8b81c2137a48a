#include "pki/issuing.h"
#include "site/challenges.h"

#define START_MS 5000
#define RSA_2048_BYTES 256

struct issued {
    char id[CHALLENGE_ID_SIZE];
    char hex[2 * RSA_2048_BYTES + 1];
};

static struct challenges *challenges;
static struct span card, other_card;
static struct verdict why;

static int set_up(void **state G_GNUC_UNUSED)
{
    const struct party *ca = CA("CA");

    challenges = challenges_new();
    card = LEAF(ca)->der;
    other_card = LEAF(ca)->der;
    return 0;
}

static int tear_down(void **state)
{
    challenges_free(challenges);
    return issuing_clean_up(state);
}

static struct issued open_at(const char *owner, int64_t now_ms)
{
    g_auto(blob_t) bytes = {0};
    struct issued issued;

    assert_accepted(challenges_open(challenges, owner, card, now_ms, issued.id, &bytes, &why), &why);
    assert_int_equal(bytes.len, RSA_2048_BYTES);
    hex_encode(blob_span(bytes), issued.hex);
    return issued;
}

static bool take(const char *owner, struct issued issued, struct span certificate, int64_t now_ms)
{
    g_auto(blob_t) bytes = {0};
    char hex[sizeof issued.hex];
    bool taken = challenges_take(challenges, owner, issued.id, certificate, now_ms, &bytes, &why);

    assert_string_equal(hex_encode(blob_span(bytes), hex), taken ? issued.hex : "");
    assert_true(taken || why.reason == REASON_CHALLENGE_FAILED);
    return taken;
}

static void an_answer_may_take_30_seconds(void **state G_GNUC_UNUSED)
{
    struct issued prompt = open_at("gate", START_MS), late = open_at("gate", START_MS);

    assert_accepted(take("gate", prompt, card, START_MS + 30000), &why);
    assert_refused(take("gate", late, card, START_MS + 30001), &why, "more than 30 seconds");
}

static void it_is_for_one_use_owner_and_certificate(void **state G_GNUC_UNUSED)
{
    struct issued first = open_at("gate", START_MS), second = open_at("gate", START_MS);

    assert_refused(take("door", first, card, START_MS), &why, "No such challenge");
    assert_accepted(take("gate", first, card, START_MS), &why);
    assert_refused(take("gate", first, card, START_MS), &why, "No such challenge");
    assert_refused(take("gate", second, other_card, START_MS), &why, "another certificate");
    assert_refused(take("gate", second, card, START_MS), &why, "No such challenge");
}

static void an_owner_crowds_out_only_its_own(void **state G_GNUC_UNUSED)
{
    struct issued bystander = open_at("door", START_MS), oldest = open_at("gate", START_MS);
    struct issued second = open_at("gate", START_MS);

    for (int i = 1; i < CHALLENGES_PER_OWNER; i++)
        open_at("gate", START_MS);
    assert_refused(take("gate", oldest, card, START_MS), &why, "No such challenge");
    assert_accepted(take("gate", second, card, START_MS), &why);
    assert_accepted(take("door", bystander, card, START_MS), &why);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(an_answer_may_take_30_seconds, set_up, tear_down),
        cmocka_unit_test_setup_teardown(it_is_for_one_use_owner_and_certificate, set_up, tear_down),
        cmocka_unit_test_setup_teardown(an_owner_crowds_out_only_its_own, set_up, tear_down),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
