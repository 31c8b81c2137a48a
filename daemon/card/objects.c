#include "card/objects.h"

static const struct {
    const char *member, *file;
} names[OBJECT_COUNT] = {
    [OBJECT_CHUID] = {"chuid", "chuid.bin"},
    [OBJECT_UNSIGNED_CHUID] = {"unsigned_chuid", "unsigned-chuid.bin"},
    [OBJECT_CARD_AUTH] = {"card_auth", "card-auth.bin"},
    [OBJECT_TPK] = {"tpk", "tpk.bin"},
    [OBJECT_FINGERPRINTS] = {"fingerprints", "fingerprints.bin"},
    [OBJECT_FACE] = {"face", "face.bin"},
    [OBJECT_PRINTED] = {"printed", "printed.bin"},
    [OBJECT_SECURITY_OBJECT] = {"security_object", "security-object.bin"},
    [OBJECT_DISCOVERY] = {"discovery", "discovery.bin"},
    [OBJECT_CCC] = {"ccc", "ccc.bin"},
    [OBJECT_KEY_HISTORY] = {"key_history", "key-history.bin"},
    [OBJECT_CUID] = {"cuid", "cuid.bin"},
    [OBJECT_CHALLENGE] = {"challenge", "challenge.bin"},
    [OBJECT_RESPONSE] = {"response", "response.bin"},
    [OBJECT_CARD_AUTH_PIV] = {"card_auth_piv", "card-auth-piv.bin"},
    [OBJECT_CHALLENGE_PIV] = {"challenge_piv", "challenge-piv.bin"},
    [OBJECT_RESPONSE_PIV] = {"response_piv", "response-piv.bin"},
};

struct key_objects card_key_objects(enum card_key key)
{
    static const struct key_objects objects[CARD_KEYS] = {
        [CARD_KEY_MAIN] = {OBJECT_CARD_AUTH, OBJECT_CHALLENGE, OBJECT_RESPONSE},
        [CARD_KEY_PIV] = {OBJECT_CARD_AUTH_PIV, OBJECT_CHALLENGE_PIV, OBJECT_RESPONSE_PIV},
    };

    return objects[key];
}

const char *card_object_member(enum card_object object)
{
    return names[object].member;
}

const char *card_object_file(enum card_object object)
{
    return names[object].file;
}

enum card_object card_object_of_member(const char *member)
{
    enum card_object object = 0;

    while (object < OBJECT_COUNT && !g_str_equal(member, names[object].member))
        object++;
    return object;
}

void card_objects_free(struct card_objects *objects)
{
    for (size_t i = 0; i < OBJECT_COUNT; i++)
        blob_free(&objects->of[i]);
}
