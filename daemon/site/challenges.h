/* The challenges that this node has handed out and not yet seen answered. Safe to share between threads. */
#pragma once

#include "base/reason.h"
#include "base/span.h"

#define CHALLENGE_LIFE_MS 30000
#define CHALLENGES_PER_OWNER 64 /* one more ends the owner's oldest */
#define CHALLENGE_ID_SIZE 33

struct challenges;

struct challenges *challenges_new(void);
void challenges_free(struct challenges *challenges);

/* `owner` is the reader or the person who asks. `now_ms` is monotonic. */
bool challenges_open(struct challenges *challenges, const char *owner, struct span card_auth, int64_t now_ms,
                     char id[CHALLENGE_ID_SIZE], struct blob *challenge, struct verdict *why);

/* Ends the challenge. Gives its bytes only to its owner, in time, and for the certificate that it was made
 * for. The reason is challenge_failed. */
bool challenges_take(struct challenges *challenges, const char *owner, const char *id, struct span card_auth,
                     int64_t now_ms, struct blob *challenge, struct verdict *why);

/* The same for SCEPACS's high profile. `card` is whatever tells the card from others, and must be the same in
 * both. */
bool challenges_open_site(struct challenges *challenges, const char *owner, struct span card, int64_t now_ms,
                          char id[CHALLENGE_ID_SIZE], struct blob *challenge, struct verdict *why);
bool challenges_take_site(struct challenges *challenges, const char *owner, const char *id, struct span card,
                          int64_t now_ms, struct blob *challenge, struct verdict *why);
