/* Stands in for libFuzzer under any compiler: tries each seed file, and then ROUNDS mutations of it.
 *
 *     test_fuzz_case ROUNDS SEED...
 *
 * With 0 rounds it replays what libFuzzer found. */
#include "check.h"
#include "trial.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROOM = 1 << 16, LONGEST_PIECE = 24 };

typedef struct {
    uint8_t bytes[ROOM];
    size_t size;
} sample;

static size_t below(size_t bound, uint64_t *seed)
{
    return (size_t)(check_random(seed) * (double)bound);
}

/* Replaces a few bytes by nothing, by a byte, or by a piece of the original. */
static void mutate(sample *changed, const sample *original, uint64_t *seed)
{
    static const char marks[] = "\n\r\t \"'#;,.:=[]()+-*/^?<\\e019";
    const size_t kind = below(4, seed), from = below(original->size, seed);
    const uint8_t byte = kind == 1 ? (uint8_t)below(256, seed) : (uint8_t)marks[below(sizeof marks, seed)];
    size_t added = kind == 3 ? below(LONGEST_PIECE, seed) : kind != 0;
    if (kind == 3 && added > original->size - from) added = original->size - from;
    const size_t at = below(changed->size, seed);
    size_t removed = below(kind ? 2 : LONGEST_PIECE, seed);
    if (removed > changed->size - at) removed = changed->size - at;
    if (changed->size + added > ROOM) return;
    memmove(changed->bytes + at + added, changed->bytes + at + removed, changed->size - at - removed);
    memcpy(changed->bytes + at, kind == 3 ? original->bytes + from : &byte, added);
    changed->size = changed->size + added - removed;
}

int main(int count, char **words)
{
    static sample original, changed;
    if (count < 3) {
        fprintf(stderr, "Usage: %s ROUNDS SEED...\n", words[0]);
        return 2;
    }
    const long rounds = strtol(words[1], NULL, 10);
    for (int i = 2; i < count; i++) {
        FILE *file = fopen(words[i], "rb");
        if (!file) {
            perror(words[i]);
            return 2;
        }
        original.size = fread(original.bytes, 1, ROOM, file);
        fclose(file);
        fprintf(stderr, "%s\n", words[i]);
        LLVMFuzzerTestOneInput(original.bytes, original.size);
        uint64_t seed = 2026;
        for (long round = 0; round < rounds; round++) {
            changed = original;
            for (long edits = 1 + round % 3; edits--;)
                mutate(&changed, &original, &seed);
            LLVMFuzzerTestOneInput(changed.bytes, changed.size);
        }
    }
    return 0;
}
