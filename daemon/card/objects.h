/* A card's data objects as they were read, with or without the 53 wrapper. */
#pragma once

#include "base/span.h"

#define OBJECT_MAX_BYTES (64 * KIB)
#define CUID_MAX_BYTES 64

enum card_object {
    OBJECT_CHUID,
    OBJECT_UNSIGNED_CHUID,
    OBJECT_CARD_AUTH, /* the container, or the bare certificate */
    OBJECT_TPK,       /* the container, or the bare 16 bytes */
    OBJECT_FINGERPRINTS,
    OBJECT_FACE,
    OBJECT_PRINTED,
    OBJECT_SECURITY_OBJECT,
    OBJECT_DISCOVERY,
    OBJECT_CCC,
    OBJECT_KEY_HISTORY,
    OBJECT_CUID,      /* the chip's own id, which the reader gives and nothing signs */
    OBJECT_CHALLENGE, /* with the next, one GENERAL AUTHENTICATE exchange */
    OBJECT_RESPONSE,
    OBJECT_CARD_AUTH_PIV, /* these three are of a NEXGEN card's second key */
    OBJECT_CHALLENGE_PIV,
    OBJECT_RESPONSE_PIV,
    OBJECT_COUNT,
};

/* A NEXGEN card has a card authentication key in each of its applications, and the two may differ. */
enum card_key {
    CARD_KEY_MAIN, /* the only one of any other card, and at a gate whichever the reader used */
    CARD_KEY_PIV,
    CARD_KEYS,
};

struct key_objects {
    enum card_object certificate, challenge, response;
};

struct key_objects card_key_objects(enum card_key key);

/* An object of length 0 is absent. */
struct card_objects {
    struct blob of[OBJECT_COUNT];
};

/* Its member in JSON and XML-RPC ("unsigned_chuid"), and its file in a card folder ("unsigned-chuid.bin"). */
const char *card_object_member(enum card_object object);
const char *card_object_file(enum card_object object);
/* OBJECT_COUNT if there is none. */
enum card_object card_object_of_member(const char *member);

void card_objects_free(struct card_objects *objects);
