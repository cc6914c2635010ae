/* Threefry-2x64 with 13 rounds: Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy
   as 1, 2, 3" (2011). It turns a key and a counter, here the bits of doubles, into random bits. */
INLINE void uniforms(real seed, real stream, real step, real noise, real *first, real *second) {
    const int turns[8] = {16, 42, 12, 31, 16, 32, 24, 21};
    bits key[3] = {bits_of(seed), bits_of(stream)};
    key[2] = key[0] ^ key[1] ^ 0x1BD11BDAA9FC1A22u;
    bits a = bits_of(step) + key[0], b = bits_of(noise) + key[1];
    _Pragma("GCC unroll 13")
    for (int round = 0; round < 13; round++) {
        a += b;
        b = (b << turns[round % 8] | b >> (64 - turns[round % 8])) ^ a;
        if (round % 4 == 3) {
            uint64_t n = round / 4 + 1;
            a += key[n % 3];
            b += key[(n + 1) % 3] + n;
        }
    }
    *first = 2 - from_bits(a >> 12 | 0x3ff0000000000000u);  /* in (0, 1] */
    *second = 2 - from_bits(b >> 12 | 0x3ff0000000000000u);
}
