/* A checksum that is a sum, so that it does not depend on who adds which items, or in what order.
 * Any change to one item changes it. docs/restart.md has the formula. */
#ifndef SH_STORE_CHECKSUM_H
#define SH_STORE_CHECKSUM_H

#include "store/array.h"
#include <stddef.h>
#include <stdint.h>

/* The share of one block, packed in C order, in the checksum of its array. */
uint64_t sh_checksum_block(const ShArray *array, const ShBlock *block, const void *packed);

/* Continues `checksum` over more bytes. Here the order does matter. */
uint64_t sh_checksum_bytes(uint64_t checksum, const void *bytes, size_t size);
uint64_t sh_checksum_word(uint64_t checksum, uint64_t word);

#endif
