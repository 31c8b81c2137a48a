#include "pki/card/site_secret.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <string.h>

#define BLOCK_BYTES 8

bool site_mac_matches(struct span site_key, struct span text, struct span mac)
{
    uint8_t whole[SITE_MAC_MAX_BYTES];

    return mac.len >= SITE_MAC_MIN_BYTES && mac.len <= sizeof whole
        && EVP_Q_mac(NULL, "HMAC", NULL, "SHA256", NULL, site_key.data, site_key.len, text.data, text.len,
                     whole, sizeof whole, NULL)
        != NULL
        && CRYPTO_memcmp(whole, mac.data, mac.len) == 0;
}

/* CBC from a zero vector, in place. For one block that is ECB too. */
static bool encipher(struct span key, struct blob blocks, struct verdict *why)
{
    static const uint8_t zeros[BLOCK_BYTES];
    EVP_CIPHER_CTX *cipher = EVP_CIPHER_CTX_new();
    int len = 0;
    bool ok = cipher != NULL && key.len == SITE_CIPHER_KEY_BYTES
        && EVP_EncryptInit_ex2(cipher, EVP_des_ede_cbc(), key.data, zeros, NULL) == 1
        && EVP_EncryptUpdate(cipher, blocks.data, &len, blocks.data, (int)blocks.len) == 1
        && (size_t)len == blocks.len;

    EVP_CIPHER_CTX_free(cipher);
    return ok
        || refuse(why, REASON_WEAK_ALGORITHM,
                  "The high profile needs two-key triple DES, which this system's OpenSSL does not allow.");
}

bool site_derive_card_key(struct span site_key, struct span text, uint8_t out[SITE_CIPHER_KEY_BYTES],
                          struct verdict *why)
{
    size_t padded = (text.len + BLOCK_BYTES - 1) / BLOCK_BYTES * BLOCK_BYTES;
    g_auto(blob_t) blocks = blob_new(padded + SITE_CIPHER_KEY_BYTES);

    g_assert(text.len > 0);
    memcpy(blocks.data, text.data, text.len);
    if (!encipher(site_key, blocks, why))
        return false;
    memcpy(out, blocks.data + padded, SITE_CIPHER_KEY_BYTES);
    return true;
}

bool site_check_response(const uint8_t card_key[SITE_CIPHER_KEY_BYTES], struct span challenge,
                         struct span response, struct verdict *why)
{
    g_auto(blob_t) expected = blob_copy(challenge);

    if (challenge.len == SITE_CHALLENGE_BYTES && response.len == SITE_CHALLENGE_BYTES) {
        if (!encipher(span_of(card_key, SITE_CIPHER_KEY_BYTES), expected, why))
            return false;
        if (CRYPTO_memcmp(expected.data, response.data, SITE_CHALLENGE_BYTES) == 0)
            return true;
    }
    return refuse(why, REASON_CHALLENGE_FAILED,
                  "The response was not made with this card's key for this site. The card may be a copy.");
}
