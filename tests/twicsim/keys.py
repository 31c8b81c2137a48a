"""Test keys. RSA moduli are pairs from a small pool of primes: each is new and quick, and none is safe."""

import functools
import itertools
import os
import threading
from collections.abc import Iterator

from cryptography.hazmat.backends.openssl.backend import backend
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa, utils

from .encoding import NULL, integer, oid, sequence, tlv

EXPONENT = 65537
CURVES = {"p256": ec.SECP256R1(), "p384": ec.SECP384R1()}
HASHES = {"md5": hashes.MD5(), "sha1": hashes.SHA1(), "sha256": hashes.SHA256(), "sha384": hashes.SHA384()}
DIGEST_OIDS = {
    "md5": "1.2.840.113549.2.5",
    "sha1": "1.3.14.3.2.26",
    "sha256": "2.16.840.1.101.3.4.2.1",
    "sha384": "2.16.840.1.101.3.4.2.2",
}
PKCS1 = "1.2.840.113549.1.1."
RSA_ARCS = {"md5": "4", "sha1": "5", "sha256": "11", "sha384": "12"}
ECDSA_OIDS = {"sha1": "1.2.840.10045.4.1", "sha256": "1.2.840.10045.4.3.2", "sha384": "1.2.840.10045.4.3.3"}

_pool_lock = threading.Lock()


def digest_algorithm(digest: str) -> bytes:
    return sequence(oid(DIGEST_OIDS[digest]), NULL)


def _prime_pairs(size: int) -> Iterator[tuple[int, int]]:
    primes: list[int] = []
    while True:
        numbers = rsa.generate_private_key(EXPONENT, size).private_numbers()
        for prime in (numbers.p, numbers.q):
            yield from zip(primes, itertools.repeat(prime))
            primes.append(prime)


_pool = functools.cache(_prime_pairs)


def _load_unchecked(numbers: rsa.RSAPrivateNumbers) -> rsa.RSAPrivateKey:
    """OpenSSL 3 tests the primes again on loading, which takes as long as finding them."""
    options = {"unsafe_skip_rsa_key_validation": True}
    if hasattr(backend, "_rsa_skip_check_key"):  # before cryptography 39
        backend._rsa_skip_check_key, options = True, {}
    return numbers.private_key(**options)


def _new_rsa(size: int) -> rsa.RSAPrivateKey:
    with _pool_lock:
        p, q = next(pair for pair in _pool(size) if (pair[0] * pair[1]).bit_length() == size)
    d = pow(EXPONENT, -1, (p - 1) * (q - 1))
    public = rsa.RSAPublicNumbers(EXPONENT, p * q)
    return _load_unchecked(rsa.RSAPrivateNumbers(p, q, d, d % (p - 1), d % (q - 1), pow(q, -1, p), public))


class Key:
    """`kind` is p256, p384, or rsa and a size; rsa2048pss signs with PSS."""

    def __init__(self, kind: str = "rsa2048") -> None:
        self.kind = kind
        self.pss = kind.endswith("pss")
        self.private: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey
        if kind in CURVES:
            self.private = ec.generate_private_key(CURVES[kind])
        else:
            self.private = _new_rsa(int(kind.removeprefix("rsa").removesuffix("pss")))
        self.public_der = self.private.public_key().public_bytes(
            serialization.Encoding.DER, serialization.PublicFormat.SubjectPublicKeyInfo)

    def algorithm(self, digest: str, in_cms: bool = False) -> bytes:
        """The AlgorithmIdentifier of this key's signatures."""
        if self.kind in CURVES:
            return sequence(oid(ECDSA_OIDS[digest]))
        if self.pss:
            mask = sequence(oid(PKCS1 + "8"), digest_algorithm(digest))
            salt = integer(HASHES[digest].digest_size)
            return sequence(oid(PKCS1 + "10"),
                            sequence(tlv(0xA0, digest_algorithm(digest)), tlv(0xA1, mask), tlv(0xA2, salt)))
        return sequence(oid(PKCS1 + ("1" if in_cms else RSA_ARCS[digest])), NULL)

    def sign(self, data: bytes, digest: str) -> bytes:
        method = HASHES[digest]
        if isinstance(self.private, ec.EllipticCurvePrivateKey):
            return self.private.sign(data, ec.ECDSA(method))
        scheme = padding.PSS(padding.MGF1(method), method.digest_size) if self.pss else padding.PKCS1v15()
        return self.private.sign(data, scheme, method)

    def challenge(self) -> bytes:
        """A random block that `respond` takes."""
        size = self.private.key_size // 8
        return os.urandom(size) if self.kind in CURVES else b"\0" + os.urandom(size - 1)

    def respond(self, challenge: bytes) -> bytes:
        """GENERAL AUTHENTICATE: raw RSA on a key-sized block, or ECDSA on a hash."""
        size = self.private.key_size // 8
        if len(challenge) != size:
            raise ValueError(f"a {self.kind} key takes {size} bytes, not {len(challenge)}")
        if isinstance(self.private, ec.EllipticCurvePrivateKey):
            return self.private.sign(challenge, ec.ECDSA(utils.Prehashed(HASHES[f"sha{size * 8}"])))
        key, block = self.private.private_numbers(), int.from_bytes(challenge, "big")
        by_p, by_q = pow(block, key.dmp1, key.p), pow(block, key.dmq1, key.q)
        return (by_q + key.q * (key.iqmp * (by_p - by_q) % key.p)).to_bytes(size, "big")
