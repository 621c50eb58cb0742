/* Program texts from a folder, for the callbacks of a TurnmillHost. */
#ifndef FILES_H
#define FILES_H

#include <stddef.h>
#include <stdint.h>

enum { MOST_TEXTS = 256 };

typedef struct {
  char *path;
  uint8_t *bytes;
  size_t size;
} Text;

/* The first text is the main program; called ones are looked up in its folder. */
typedef struct {
  Text texts[MOST_TEXTS];
  int32_t count;
} Files;

/* Returns the text's number, or -1. */
int32_t load_text(Files *files, const char *path);
void free_texts(Files *files);

int32_t read_text(void *files, uint32_t file, uint32_t offset, uint8_t *buffer, uint32_t size);
int32_t open_text(void *files, const char *name);
uint32_t dialect_of_text(void *files, uint32_t file);

#endif
