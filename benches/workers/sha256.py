"""Prints the megabytes a second that OpenSSL hashes on one core, from the cache."""

import hashlib
import timeit

BLOCK, BLOCKS = bytes(1 << 18), 256

if __name__ == "__main__":
    seconds = min(timeit.repeat(lambda: hashlib.sha256(BLOCK).digest(), repeat=5, number=BLOCKS))
    print(len(BLOCK) * BLOCKS / seconds / 1e6)
