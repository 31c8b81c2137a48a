/* The methods of docs/readers.md, as a reader calls them. Failures are as in client.h. */
#pragma once

#include "twicgate/answer.h"
#include "twicgate/link/client.h"

struct poll {
    time_t time;
    int marsec;
    mode_set modes;
    bool has_profile; /* the zone asks more of modes 1, 3 and 5 */
};

bool call_poll(struct client *client, long patience_ms, struct poll *out, struct verdict *why);

bool call_key_lookup(struct client *client, const struct fascn *fascn, struct blob *tpk, struct verdict *why);

/* `member` is "fingerprints" or "picture". */
bool call_references(struct client *client, const char *card, const char *member, struct blob *reference,
                     char name[PERSON_NAME_MAX + 1], struct verdict *why);

/* The caller frees `id`. */
bool call_challenge(struct client *client, struct span card_auth, char **id, struct blob *challenge,
                    struct verdict *why);

struct access_request {
    int mode;
    const char *cin; /* these two may be NULL */
    const char *challenge_id;
    const struct card_objects *objects;
    enum match match;
};

/* Asks the present node alone, as a challenge holds only there. True if it decided, yes or no. */
bool call_access(struct client *client, const struct access_request *request, struct answer *answer,
                 struct verdict *why);

/* `entries` are lines of the reader's own log. */
bool call_report(struct client *client, const json_t *entries, struct verdict *why);
