/* Runs a program file and prints its G-code, as `turnmill run` does: run lathe|mill FILE.
 * There is no machine, so a probe finds the part where it should be and timers stand still. */
#define _POSIX_C_SOURCE 200809L

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "files.h"
#include "turnmill.h"

static void say(const Files *files, const TurnmillPlace *place, const char *text) {
  fprintf(stderr, "%s:%u:%u: %s\n", files->texts[place->file].path, place->line, place->column, text);
}

static void warn(void *files, uint32_t code, const char *text, const TurnmillPlace *place) {
  char line[256];
  snprintf(line, sizeof line, "W%u %s", code, text);
  say(files, place, line);
}

static double now(const char *format) {
  char digits[16] = "";
  time_t seconds = time(NULL);
  strftime(digits, sizeof digits, format, localtime(&seconds));
  return atof(digits);
}

static TurnmillStatus answer(Turnmill *turnmill) {
  TurnmillQuestion question;
  TurnmillStatus status = turnmill_question(turnmill, &question);
  if (status != TURNMILL_STATUS_OK) return status;
  switch (question.asked) {
    case TURNMILL_ASKED_TOUCH:
    case TURNMILL_ASKED_HOME: return turnmill_answer_nothing(turnmill, TURNMILL_SILENCE_NOMINAL);
    case TURNMILL_ASKED_CLOCK:
    case TURNMILL_ASKED_INPUTS: return turnmill_answer_number(turnmill, 0);
    case TURNMILL_ASKED_DATE: return turnmill_answer_number(turnmill, now("%Y%m%d"));
    case TURNMILL_ASKED_TIME_OF_DAY: return turnmill_answer_number(turnmill, now("%H%M%S"));
    case TURNMILL_ASKED_OUTPUTS: return turnmill_answer_number(turnmill, question.outputs);
    default: return turnmill_answer_nothing(turnmill, TURNMILL_SILENCE_UNAVAILABLE);
  }
}

static TurnmillStatus print_blocks(Turnmill *turnmill) {
  TurnmillBlock block;
  char text[TURNMILL_TEXT_BYTES];
  TurnmillStatus status;
  while ((status = turnmill_take_text(turnmill, &block, text, sizeof text)) == TURNMILL_STATUS_OK) fputs(text, stdout);
  return status;
}

static void report_fault(Turnmill *turnmill, const Files *files) {
  TurnmillFault fault;
  TurnmillCaller caller;
  if (turnmill_fault(turnmill, &fault) != TURNMILL_STATUS_OK) return;
  say(files, &fault.place, fault.message);
  for (uint32_t index = 0; turnmill_caller(turnmill, index, &caller) == TURNMILL_STATUS_OK; index++) {
    char line[64];
    snprintf(line, sizeof line, "calls %s", caller.name);
    say(files, &caller.from, line);
  }
}

static TurnmillStatus run(void *memory, TurnmillKind kind, Files *files) {
  const Text *program = &files->texts[0];
  TurnmillHost host = {.context = files, .read = read_text, .open = open_text, .dialect = dialect_of_text, .warning = warn};
  TurnmillOptions options = {.post = TURNMILL_POST_LINUXCNC, .takes_unknown_tools = true};
  Turnmill *turnmill = NULL;

  TurnmillStatus status = turnmill_init(memory, turnmill_memory_size(), kind, &turnmill);
  if (status >= 0) status = turnmill_assume_control(turnmill, program->path, program->bytes, program->size, &options.dialect);
  if (status >= 0) status = turnmill_start(turnmill, &host, &options);
  while (status >= 0) {
    switch (status = turnmill_poll(turnmill)) {
      case TURNMILL_STATUS_BLOCKS: status = print_blocks(turnmill); break;
      case TURNMILL_STATUS_QUESTION: status = answer(turnmill); break;
      case TURNMILL_STATUS_FAULT: report_fault(turnmill, files); return status;
      case TURNMILL_STATUS_ENDED: return status;
    }
  }
  fprintf(stderr, "the library has refused a call: status %d\n", status);
  return status;
}

int main(int count, char **words) {
  static Files files;
  if (count != 3 || (strcmp(words[1], "lathe") != 0 && strcmp(words[1], "mill") != 0)) {
    fputs("usage: example lathe|mill FILE\n", stderr);
    return 2;
  }
  if (load_text(&files, words[2]) < 0) {
    perror(words[2]);
    return 2;
  }
  void *memory = malloc(turnmill_memory_size());
  TurnmillStatus status = run(memory, strcmp(words[1], "lathe") == 0 ? TURNMILL_KIND_LATHE : TURNMILL_KIND_MILL, &files);
  free(memory);
  free_texts(&files);
  if (status < 0 || fflush(stdout) != 0 || ferror(stdout)) return 2;
  return status == TURNMILL_STATUS_ENDED ? 0 : 1;
}
