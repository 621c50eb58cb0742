#define _POSIX_C_SOURCE 200809L

#include "files.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "turnmill.h"

/* Of two files with a called program's name, the one whose extension stands first is taken. */
static const char *const EXTENSIONS[] = {"", ".nc", ".spf", ".mpf", ".axioma", ".c", ".txt", ".tap", ".cnc", ".ngc", ".sub", ".eia"};
enum { NO_MATCH = sizeof EXTENSIONS / sizeof *EXTENSIONS };

/* The runtime reads bytes, so UTF-16 is narrowed. Only comments and messages are not ASCII. */
static void narrow(Text *text) {
  uint8_t *bytes = text->bytes;
  if (text->size < 4) return;
  bool is_little = (bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1] && bytes[2] && !bytes[3]);
  bool is_big = (bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1] && !bytes[2] && bytes[3]);
  if (!is_little && !is_big) return;
  size_t size = 0;
  for (size_t at = 0; at + 1 < text->size; at += 2) {
    unsigned unit = (unsigned)bytes[at + is_little] << 8 | bytes[at + is_big];
    if (unit != 0xfeff) bytes[size++] = unit < 0x80 ? (uint8_t)unit : unit == 0xa0 ? 0xa0 : 0xbf;
  }
  text->size = size;
}

static bool read_whole(FILE *file, Text *text) {
  for (size_t room = 4096; room <= UINT32_MAX; room *= 2) {
    uint8_t *larger = realloc(text->bytes, room);
    if (!larger) return false;
    text->bytes = larger;
    text->size += fread(text->bytes + text->size, 1, room - text->size, file);
    if (text->size < room) return !ferror(file);
  }
  return false;
}

int32_t load_text(Files *files, const char *path) {
  for (int32_t known = 0; known < files->count; known++)
    if (strcmp(files->texts[known].path, path) == 0) return known;
  FILE *file = files->count < MOST_TEXTS ? fopen(path, "rb") : NULL;
  if (!file) return -1;
  Text text = {0};
  bool is_read = read_whole(file, &text) && (text.path = strdup(path));
  fclose(file);
  if (!is_read) {
    free(text.bytes);
    return -1;
  }
  narrow(&text);
  files->texts[files->count] = text;
  return files->count++;
}

void free_texts(Files *files) {
  while (files->count > 0) {
    Text *text = &files->texts[--files->count];
    free(text->path);
    free(text->bytes);
  }
}

int32_t read_text(void *files, uint32_t file, uint32_t offset, uint8_t *buffer, uint32_t size) {
  const Text *text = &((const Files *)files)->texts[file];
  if (offset >= text->size) return 0;
  size_t count = text->size - offset < size ? text->size - offset : size;
  memcpy(buffer, text->bytes + offset, count);
  return (int32_t)count;
}

static const char *extension_of(const char *name) {
  const char *point = strrchr(name, '.');
  return point ? point : "";
}

static int rank(const char *file_name, const char *called) {
  if (strcasecmp(file_name, called) == 0) return 0;
  const char *extension = extension_of(file_name);
  char stem[256];
  snprintf(stem, sizeof stem, "%.*s", (int)(strlen(file_name) - strlen(extension)), file_name);
  int index = 0;
  while (index < NO_MATCH && strcasecmp(extension, EXTENSIONS[index]) != 0) index++;
  return turnmill_answers_to(stem, called) ? index : NO_MATCH;
}

int32_t open_text(void *context, const char *name) {
  Files *files = context;
  const char *program = files->texts[0].path, *slash = strrchr(program, '/');
  int folder_size = slash ? (int)(slash - program) + 1 : 0;
  char path[4096];
  snprintf(path, sizeof path, "%.*s.", folder_size, program);
  DIR *folder = opendir(path);
  if (!folder) return -1;
  int best = NO_MATCH;
  for (const struct dirent *entry; (entry = readdir(folder));) {
    int own = rank(entry->d_name, name);
    if (own >= best) continue;
    best = own;
    snprintf(path, sizeof path, "%.*s%s", folder_size, program, entry->d_name);
  }
  closedir(folder);
  return best == NO_MATCH ? -1 : load_text(files, path);
}

uint32_t dialect_of_text(void *files, uint32_t file) {
  const char *extension = extension_of(((const Files *)files)->texts[file].path);
  return strcasecmp(extension, ".spf") == 0 ? TURNMILL_DIALECT_SIEMENS : TURNMILL_DIALECT_DETECTED;
}
