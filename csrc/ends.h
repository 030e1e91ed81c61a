/* States at the end of a row, each given as its last two rows: their look-ahead, and their mirror
 * images. Column 0 is the highest of a row's bits.
 */
#ifndef SL_ENDS_H
#define SL_ENDS_H

#include "place.h"

/* A state's outer word holds the width plus two bits. */
#define SL_WIDEST 62

typedef struct {
    const uint8_t *table;
    int span, shift; /* its width, and the columns to its right */
} sl_end;

typedef struct {
    sl_end strips[SL_WIDEST];
    int count, width;
} sl_ends;

static inline uint64_t sl_mirrored(uint64_t row, int width)
{
    row = __builtin_bswap64(row);
    row = (row & 0x0F0F0F0F0F0F0F0F) << 4 | (row >> 4 & 0x0F0F0F0F0F0F0F0F);
    row = (row & 0x3333333333333333) << 2 | (row >> 2 & 0x3333333333333333);
    row = (row & 0x5555555555555555) << 1 | (row >> 1 & 0x5555555555555555);
    return row >> (64 - width);
}

/* The sum of the strips' entries; over SL_FORBIDDEN if one of them has no completion. */
int32_t sl_ahead(const sl_ends *ends, uint64_t upper, uint64_t lower);

/* Append to `out` the lesser of each state and its mirror image, unless the image's excess is over
 * the budget. `out` may be a list that ends at or before the start of `in`. */
void sl_turn_over(sl_variant variant, const sl_ends *ends, uint32_t budget, const sl_states *in,
                  sl_states *out);

#endif
