#include "card/tpk.h"

#include <openssl/evp.h>
#include <string.h>

#include "card/container.h"
#include "card/objects.h"
#include "card/tlv.h"

#define TAG_KEY 0xC0
#define TAG_ALGORITHM 0xC1
#define ALGORITHM_AES_128_ECB 0x08

bool tpk_parse(struct span object, uint8_t key[TPK_BYTES], struct verdict *why)
{
    struct span value = container_value(object), found = object, algorithm;

    if (object.len != TPK_BYTES) {
        if (!tlv_well_formed(value) || !tlv_find(value, TAG_KEY, &found) || found.len != TPK_BYTES)
            return refuse(
                why, REASON_MALFORMED,
                "The TPK is neither 16 bytes nor a container with 16 bytes in tag C0. Read it again.");
        if (tlv_find(value, TAG_ALGORITHM, &algorithm)
            && (algorithm.len != 1 || algorithm.data[0] != ALGORITHM_AES_128_ECB))
            return refuse(why, REASON_MALFORMED,
                          "The TPK's algorithm (tag C1) is not 08, AES-128. Read it again.");
    }
    memcpy(key, found.data, TPK_BYTES);
    return true;
}

static bool run_cipher(const uint8_t key[TPK_BYTES], bool encipher, struct span in, struct blob *out)
{
    *out = (struct blob){0};
    if (in.len == 0 || in.len > OBJECT_MAX_BYTES)
        return false;

    EVP_CIPHER_CTX *cipher = EVP_CIPHER_CTX_new();
    int body = 0, tail = 0;
    *out = blob_new(in.len + TPK_BLOCK_BYTES);
    bool ok = cipher != NULL && EVP_CipherInit_ex(cipher, EVP_aes_128_ecb(), NULL, key, NULL, encipher) == 1
        && EVP_CIPHER_CTX_set_padding(cipher, encipher) == 1
        && EVP_CipherUpdate(cipher, out->data, &body, in.data, (int)in.len) == 1
        && EVP_CipherFinal_ex(cipher, out->data + body, &tail) == 1;
    EVP_CIPHER_CTX_free(cipher);
    if (ok)
        out->len = (size_t)body + (size_t)tail;
    else
        blob_free(out);
    return ok;
}

bool tpk_decipher(const uint8_t key[TPK_BYTES], struct span enciphered, struct blob *padded)
{
    return run_cipher(key, false, enciphered, padded);
}

bool tpk_encipher(const uint8_t key[TPK_BYTES], struct span plain, struct blob *enciphered)
{
    return run_cipher(key, true, plain, enciphered);
}

bool tpk_unpad(struct span *padded)
{
    size_t count = padded->len > 0 ? padded->data[padded->len - 1] : 0;

    if (count == 0 || count > TPK_BLOCK_BYTES || count > padded->len)
        return false;
    for (size_t i = padded->len - count; i < padded->len; i++) {
        if (padded->data[i] != count)
            return false;
    }
    padded->len -= count;
    return true;
}
