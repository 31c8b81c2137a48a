/* The TWIC Privacy Key, and the cipher that it keys: AES-128 in ECB mode with PKCS#7 padding. */
#pragma once

#include "card/fascn.h"

#define TPK_BLOCK_BYTES 16

/* From its container or from the bare 16 bytes. */
bool tpk_parse(struct span object, uint8_t key[TPK_BYTES], struct verdict *why);

/* Leaves the padding on. False if `enciphered` is not whole blocks. */
bool tpk_decipher(const uint8_t key[TPK_BYTES], struct span enciphered, struct blob *padded);
bool tpk_encipher(const uint8_t key[TPK_BYTES], struct span plain, struct blob *enciphered);

/* Takes the padding off the end. False if there is none. */
bool tpk_unpad(struct span *padded);
