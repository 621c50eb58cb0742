INCLUDE guarded-ram.x

/* The store lies in sectors 1 to 4. The code starts after it, but for what fills the vector table's sector. */
_stext = ORIGIN(FLASH) + 128K;

SECTIONS
{
  .first_sector : ALIGN(4)
  {
    *(.text.*8turnmill8geometry* .text.*turnmill..geometry..* .text.*8turnmill5units*)
  } > FLASH
} INSERT AFTER .vector_table;

ASSERT(ADDR(.first_sector) + SIZEOF(.first_sector) <= ORIGIN(FLASH) + 16K, "the first sector runs into the store");
