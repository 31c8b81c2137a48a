/* How a sentence names each object. */
#include "pki/card/verify_private.h"

static const struct {
    const char *title, *name;
} object_words[OBJECT_COUNT] = {
    [OBJECT_CHUID] = {"The CHUID", "the CHUID"},
    [OBJECT_UNSIGNED_CHUID] = {"The unsigned CHUID", "the unsigned CHUID"},
    [OBJECT_CARD_AUTH] = {"The card authentication certificate", "the card authentication certificate"},
    [OBJECT_TPK] = {"The TPK", "the TPK"},
    [OBJECT_FINGERPRINTS] = {"The fingerprint object", "the fingerprint object"},
    [OBJECT_FACE] = {"The facial image", "the facial image"},
    [OBJECT_PRINTED] = {"The printed information", "the printed information"},
    [OBJECT_SECURITY_OBJECT] = {"The security object", "the security object"},
    [OBJECT_DISCOVERY] = {"The discovery object", "the discovery object"},
    [OBJECT_CCC] = {"The card capability container", "the card capability container"},
    [OBJECT_KEY_HISTORY] = {"The key history object", "the key history object"},
    [OBJECT_CUID] = {"The CUID", "the CUID"},
    [OBJECT_CHALLENGE] = {"The challenge", "the challenge"},
    [OBJECT_RESPONSE] = {"The response", "the response"},
    [OBJECT_CARD_AUTH_PIV] = {"The PIV application's certificate", "the PIV application's certificate"},
    [OBJECT_CHALLENGE_PIV] = {"The second challenge", "the second challenge"},
    [OBJECT_RESPONSE_PIV] = {"The second response", "the second response"},
};

const char *object_title(enum card_object object)
{
    return object_words[object].title;
}

const char *object_name(enum card_object object)
{
    return object_words[object].name;
}
