/* Each call of the interface, used well and badly. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "turnmill.h"

#define CHECK(truth) ((truth) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #truth), exit(1)))
#define GIVES(status, call) CHECK((call) == TURNMILL_STATUS_##status)

static Turnmill *turnmill;
static void *memory;
static const char *texts[2];
static TurnmillBlock blocks[64];
static size_t block_count;
static char heard[256];
static const TurnmillOptions whole = {0}, lines = {.supply = TURNMILL_SUPPLY_LINES};

static int32_t read_text(void *context, uint32_t file, uint32_t offset, uint8_t *buffer, uint32_t size) {
  CHECK(context == texts);
  GIVES(IN_USE, turnmill_stop(turnmill));
  size_t length = strlen(texts[file]), count = 0;
  for (; count < size && offset + count < length; count++) buffer[count] = (uint8_t)texts[file][offset + count];
  return (int32_t)count;
}

static int32_t claimed_count;

static int32_t read_badly(void *context, uint32_t file, uint32_t offset, uint8_t *buffer, uint32_t size) {
  (void)context, (void)file, (void)offset, (void)buffer, (void)size;
  return claimed_count;
}

static int32_t open_text(void *context, const char *name) {
  (void)context;
  return turnmill_answers_to("o0100", name) ? 1 : -1;
}

static void written(void *context, const char *name, const double *value) {
  (void)context;
  snprintf(strchr(heard, 0), 64, value ? "%s=%g " : "%s vacant ", name, value ? *value : 0);
}

static void message(void *context, const uint8_t *text, size_t size, const TurnmillPlace *place) {
  (void)context;
  snprintf(strchr(heard, 0), 64, "%u:%.*s ", place->line, (int)size, text);
}

static const TurnmillHost host = {.context = texts, .read = read_text, .open = open_text, .written = written, .message = message};

/* At an odd address and with no byte to spare, so that the sanitizer sees any overrun. */
static void renew(TurnmillKind kind) {
  free(memory);
  memory = malloc(turnmill_memory_size() + 1);
  GIVES(OK, turnmill_init((char *)memory + 1, turnmill_memory_size(), kind, &turnmill));
  heard[0] = 0;
}

static TurnmillStatus go_on(void) {
  for (;;) {
    TurnmillStatus status = turnmill_poll(turnmill);
    if (status != TURNMILL_STATUS_WORKING && status != TURNMILL_STATUS_BLOCKS) return status;
    while (turnmill_take(turnmill, &blocks[block_count]) == TURNMILL_STATUS_OK) CHECK(++block_count < 64);
  }
}

static TurnmillStatus run(const char *text, const TurnmillOptions *options) {
  texts[0] = text;
  block_count = 0;
  TurnmillStatus status = turnmill_start(turnmill, &host, options);
  return status == TURNMILL_STATUS_OK ? go_on() : status;
}

static const TurnmillBlock *from_line(uint32_t line, TurnmillOp op) {
  for (size_t index = 0; index < block_count; index++)
    if (blocks[index].line == line && blocks[index].op == op) return &blocks[index];
  CHECK(!"the line has made such a block");
  return NULL;
}

static double variable(const char *name) {
  double value;
  GIVES(OK, turnmill_variable(turnmill, name, &value));
  return value;
}

static void bad_memory_is_refused(void) {
  size_t size = turnmill_memory_size();
  char *room = calloc(1, size);
  Turnmill *made = NULL;
  GIVES(TOO_SMALL, turnmill_init(room, size - 1, TURNMILL_KIND_MILL, &made));
  GIVES(BAD_POINTER, turnmill_init(NULL, size, TURNMILL_KIND_MILL, &made));
  GIVES(BAD_POINTER, turnmill_init(room, size, TURNMILL_KIND_MILL, NULL));
  GIVES(BAD_VALUE, turnmill_init(room, size, 2, &made));
  CHECK(made == NULL);
  GIVES(NOT_AN_INSTANCE, turnmill_poll((Turnmill *)room));
  GIVES(BAD_POINTER, turnmill_poll((Turnmill *)(room + 1)));
  renew(TURNMILL_KIND_MILL);
  memcpy(room, turnmill, size - 16);
  GIVES(NOT_AN_INSTANCE, turnmill_stop((Turnmill *)room));
  free(room);
}

static void nulls_are_refused(void) {
  TurnmillBlock block;
  TurnmillStored stored;
  uint32_t number = 0;
  double value;
  char text[TURNMILL_TEXT_BYTES];
  const uint8_t *bytes = (const uint8_t *)"";
  renew(TURNMILL_KIND_MILL);
  GIVES(FAULT, run("G999", &whole));
  const TurnmillStatus statuses[] = {
      turnmill_poll(NULL), turnmill_stop(NULL), turnmill_start(NULL, &host, &whole),
      turnmill_start(turnmill, NULL, &whole), turnmill_start(turnmill, &host, NULL),
      turnmill_start(turnmill, &(TurnmillHost){0}, &whole), turnmill_take(turnmill, NULL),
      turnmill_take_text(turnmill, NULL, text, sizeof text), turnmill_take_text(turnmill, &block, NULL, sizeof text),
      turnmill_question(turnmill, NULL), turnmill_answer_point(turnmill, NULL), turnmill_answer_number(NULL, 0),
      turnmill_answer_nothing(NULL, 0), turnmill_fault(turnmill, NULL), turnmill_caller(turnmill, 0, NULL),
      turnmill_setting(turnmill, 800, NULL), turnmill_set_setting(NULL, 800, 0), turnmill_set_g_code(NULL, 1, 0, 0),
      turnmill_set_m_code(NULL, 1, 0, 0), turnmill_position(turnmill, NULL), turnmill_set_position(turnmill, NULL),
      turnmill_variable(turnmill, NULL, &value), turnmill_variable(turnmill, "#500", NULL),
      turnmill_set_variable(turnmill, NULL, 0), turnmill_clear_variable(turnmill, NULL),
      turnmill_next_stored(turnmill, NULL, &stored), turnmill_next_stored(turnmill, &number, NULL),
      turnmill_assume_control(turnmill, NULL, bytes, 0, &number), turnmill_assume_control(turnmill, "", NULL, 0, &number),
      turnmill_assume_control(turnmill, "", bytes, 0, NULL),
  };
  for (size_t index = 0; index < sizeof statuses / sizeof *statuses; index++) GIVES(BAD_POINTER, statuses[index]);
  CHECK(!turnmill_answers_to(NULL, "O1") && !turnmill_answers_to("O1", NULL));
}

static void calls_out_of_order_are_refused(void) {
  TurnmillBlock block;
  TurnmillQuestion question;
  TurnmillFault fault;
  TurnmillPoint at = {.z = 50};
  char text[TURNMILL_TEXT_BYTES];
  renew(TURNMILL_KIND_MILL);
  GIVES(WRONG_ORDER, turnmill_poll(turnmill));
  GIVES(WRONG_ORDER, turnmill_take(turnmill, &block));
  GIVES(WRONG_ORDER, turnmill_answer_number(turnmill, 0));

  texts[0] = "G0 X1\nX2\nX3\nX4\nX5\nX6\nX7\nX8\nM30";
  GIVES(OK, turnmill_start(turnmill, &host, &whole));
  for (int polled = 0; polled < 2; polled++) {
    GIVES(WRONG_ORDER, turnmill_start(turnmill, &host, &whole));
    GIVES(WRONG_ORDER, turnmill_set_variable(turnmill, "#500", 1));
    GIVES(WRONG_ORDER, turnmill_set_setting(turnmill, 810, 0.01));
    GIVES(WRONG_ORDER, turnmill_set_position(turnmill, &at));
    GIVES(WRONG_ORDER, turnmill_question(turnmill, &question));
    GIVES(WRONG_ORDER, turnmill_fault(turnmill, &fault));
    GIVES(WRONG_ORDER, turnmill_take_text(turnmill, &block, text, sizeof text));
    while (turnmill_poll(turnmill) == TURNMILL_STATUS_WORKING) {}
  }

  GIVES(OK, turnmill_stop(turnmill));
  GIVES(POSITION_UNKNOWN, run("G91 G0 Z1\nM30", &whole));
  GIVES(BAD_VALUE, turnmill_set_position(turnmill, &(TurnmillPoint){.x = NAN}));
  GIVES(OK, turnmill_set_position(turnmill, &at));
  GIVES(ENDED, run("G91 G0 Z1\nM30", &whole));
  CHECK(from_line(1, TURNMILL_OP_MOVE)->move.to.z == 51);
  GIVES(OK, turnmill_position(turnmill, &at));
  CHECK(at.z == 51);
}

static void bad_options_are_refused(void) {
  const TurnmillOptions all[] = {{.dialect = 4}, {.post = 5}, {.supply = 3}, {.taps = 3}, {.lacks = 256}, {.block_skip = 1}, {.post = 1, .taps = 1}};
  renew(TURNMILL_KIND_MILL);
  for (size_t index = 0; index < sizeof all / sizeof *all; index++) GIVES(BAD_VALUE, run("M30", &all[index]));
  GIVES(FAULT, run("G0 B10\nM30", &(TurnmillOptions){.lacks = TURNMILL_LACK_ROTARY_AXES}));
  GIVES(ENDED, run("/G999\nM30", &(TurnmillOptions){.block_skip = 1 << 1}));
}

static void blocks_say_what_the_program_says(void) {
  renew(TURNMILL_KIND_LATHE);
  GIVES(ENDED, run("T0203\nG50 S3000\nG96 S180 M4\nM8\nG0 X40 Z2\nG2 X50 Z-3 R5 F0.2\nG4 P500\nG97 S500\nG32 Z-20 F1.5\nM30", &whole));
  CHECK(blocks[0].op == TURNMILL_OP_START && blocks[0].move.to.x == 200 && blocks[block_count - 1].op == TURNMILL_OP_END);
  CHECK(from_line(1, TURNMILL_OP_TOOL)->number == 2 && from_line(1, TURNMILL_OP_TOOL)->tool_offset == 3);
  TurnmillSpindle spindle = from_line(3, TURNMILL_OP_SPINDLE)->spindle;
  CHECK(spindle.surface_speed == 180 && spindle.rpm == 3000 && spindle.turn == TURNMILL_TURN_COUNTER_CLOCKWISE);
  CHECK(from_line(4, TURNMILL_OP_M)->device == TURNMILL_DEVICE_COOLANT && from_line(4, TURNMILL_OP_M)->on);
  TurnmillMove rapid = from_line(5, TURNMILL_OP_MOVE)->move, arc = from_line(6, TURNMILL_OP_MOVE)->move;
  CHECK(rapid.pace == TURNMILL_PACE_RAPID && rapid.to.x == 20 && rapid.axes == 5 && rapid.turn == TURNMILL_TURN_NONE);
  CHECK(arc.pace == TURNMILL_PACE_PER_REVOLUTION && arc.rate == 0.2 && arc.plane == TURNMILL_PLANE_ZX);
  CHECK(arc.turn == TURNMILL_TURN_CLOCKWISE && hypot(arc.centre[0] - 2, arc.centre[1] - 25) < 1e-9);
  CHECK(from_line(7, TURNMILL_OP_DWELL)->value == 0.5);
  CHECK(from_line(9, TURNMILL_OP_MOVE)->move.pace == TURNMILL_PACE_THREAD && from_line(9, TURNMILL_OP_MOVE)->move.rate == 1.5);
}

static void a_probe_waits_for_its_answer(void) {
  TurnmillQuestion question;
  renew(TURNMILL_KIND_MILL);
  GIVES(QUESTION, run("G0 X0 Z10\nG31 Z-5 F100\n#500=#5063\n#501=#1002\nG91 G0 Z1\nM30", &whole));
  CHECK(blocks[block_count - 1].move.pace == TURNMILL_PACE_PROBE);
  GIVES(QUESTION, turnmill_poll(turnmill));
  GIVES(OK, turnmill_question(turnmill, &question));
  CHECK(question.asked == TURNMILL_ASKED_TOUCH);
  GIVES(BAD_VALUE, turnmill_answer_number(turnmill, 1));
  GIVES(BAD_VALUE, turnmill_answer_nothing(turnmill, 3));
  GIVES(BAD_VALUE, turnmill_answer_point(turnmill, &(TurnmillPoint){.z = INFINITY}));
  GIVES(OK, turnmill_answer_point(turnmill, &(TurnmillPoint){.z = 1.25}));
  GIVES(WRONG_ORDER, turnmill_answer_nothing(turnmill, TURNMILL_SILENCE_MISSED));

  GIVES(QUESTION, go_on());
  GIVES(BAD_VALUE, turnmill_answer_number(turnmill, 0.5));
  GIVES(BAD_VALUE, turnmill_answer_nothing(turnmill, TURNMILL_SILENCE_MISSED));
  GIVES(OK, turnmill_answer_number(turnmill, 4));
  GIVES(ENDED, go_on());
  CHECK(variable("#500") == 1.25 && variable("#501") == 1 && from_line(5, TURNMILL_OP_MOVE)->move.to.z == 2.25);
}

static void variables_pass_from_one_instance_to_the_next(void) {
  TurnmillStored kept[4];
  uint32_t cursor = 0, count = 0;
  double value;
  renew(TURNMILL_KIND_MILL);
  GIVES(UNKNOWN_NAME, turnmill_set_variable(turnmill, "#5000", 1));
  GIVES(UNKNOWN_NAME, turnmill_variable(turnmill, "DEPTH", &value));
  GIVES(BAD_VALUE, turnmill_set_variable(turnmill, "#500", NAN));
  GIVES(OK, turnmill_set_variable(turnmill, "#502", 7));
  GIVES(OK, turnmill_set_variable(turnmill, "g54.x", -100));
  GIVES(MORE, run("#1=#502*2\n#501=0\n#502=#0", &lines));
  CHECK(variable("#1") == 14 && strcmp(heard, "#501=0 #502 vacant ") == 0);
  GIVES(EMPTY, turnmill_variable(turnmill, "#502", &value));
  GIVES(EMPTY, turnmill_variable(turnmill, "#2", &value));
  while (turnmill_next_stored(turnmill, &cursor, &kept[count]) == TURNMILL_STATUS_OK) CHECK(++count <= 2);

  renew(TURNMILL_KIND_MILL);
  while (count--) GIVES(OK, turnmill_set_variable(turnmill, kept[count].name, kept[count].value));
  GIVES(MORE, run("DEF REAL SIZES[3]\nSIZES[2]=5\nMSG(\"ready\")\nG0 X=SIZES[2]", &lines));
  CHECK(variable("#501") == 0 && variable("sizes[2]") == 5 && strcmp(heard, "3:ready ") == 0);
  CHECK(from_line(4, TURNMILL_OP_MOVE)->move.to.x == -95);
  GIVES(OK, turnmill_clear_variable(turnmill, "#501"));
  GIVES(EMPTY, turnmill_variable(turnmill, "#501", &value));
}

static void lines_go_on_after_a_refused_one(void) {
  TurnmillBlock block;
  char text[TURNMILL_TEXT_BYTES];
  const TurnmillOptions posted = {.supply = TURNMILL_SUPPLY_LINES, .post = TURNMILL_POST_GRBL};
  renew(TURNMILL_KIND_MILL);
  GIVES(MORE, run("G91 G1 X1 F100", &lines));
  GIVES(FAULT, run("G90 X5 G999", &lines));
  GIVES(WRONG_ORDER, run("X1", &posted));
  GIVES(MORE, run("X1", &lines));
  CHECK(block_count == 1 && blocks[0].move.to.x == 202 && blocks[0].move.rate == 100);

  GIVES(OK, turnmill_stop(turnmill));
  texts[0] = "G0 X7";
  GIVES(OK, turnmill_start(turnmill, &host, &posted));
  while (turnmill_poll(turnmill) == TURNMILL_STATUS_WORKING) {}
  GIVES(WRONG_ORDER, turnmill_take(turnmill, &block));
  GIVES(TOO_SMALL, turnmill_take_text(turnmill, &block, text, sizeof text - 1));
  do GIVES(OK, turnmill_take_text(turnmill, &block, text, sizeof text));
  while (block.op != TURNMILL_OP_MOVE);
  CHECK(strstr(text, "G0 X7\n"));
}

static void a_fault_has_its_place_and_its_callers(void) {
  TurnmillFault fault;
  TurnmillCaller caller;
  renew(TURNMILL_KIND_MILL);
  texts[1] = "O100\nG0 X1\n#1=1/0\nM99";
  GIVES(OK, turnmill_set_m_code(turnmill, 60, TURNMILL_CODE_KIND_SUBPROGRAM, 100));
  GIVES(OK, turnmill_set_g_code(turnmill, 1234, TURNMILL_CODE_KIND_HARMLESS, 0));
  GIVES(FAULT, run("G123.4\nM60\nM30", &whole));
  CHECK(from_line(2, TURNMILL_OP_MOVE)->place.file == 1);
  GIVES(OK, turnmill_fault(turnmill, &fault));
  CHECK(fault.place.file == 1 && fault.place.line == 3 && fault.callers == 1 && (uint32_t)atoi(fault.message + 1) == fault.code);
  GIVES(OK, turnmill_caller(turnmill, 0, &caller));
  CHECK(caller.from.line == 2 && strcmp(caller.name, "O100") == 0);
  GIVES(EMPTY, turnmill_caller(turnmill, 1, &caller));
}

static void storage_that_fails_or_lies_is_a_fault(void) {
  const int32_t counts[] = {-1, INT32_MAX};
  renew(TURNMILL_KIND_MILL);
  for (size_t index = 0; index < 2; index++) {
    claimed_count = counts[index];
    GIVES(OK, turnmill_start(turnmill, &(TurnmillHost){.read = read_badly}, &whole));
    GIVES(FAULT, go_on());
  }
}

static void settings_are_checked(void) {
  double value;
  renew(TURNMILL_KIND_MILL);
  GIVES(UNKNOWN_NAME, turnmill_set_setting(turnmill, 65536 + 810, 1));
  GIVES(BAD_VALUE, turnmill_set_setting(turnmill, 810, -1));
  GIVES(OK, turnmill_set_setting(turnmill, 836, 300));
  GIVES(OK, turnmill_setting(turnmill, 836, &value));
  CHECK(value == 300);
  GIVES(FAULT, run("G0 X301\nM30", &whole));
  GIVES(BAD_VALUE, turnmill_set_m_code(turnmill, 60, TURNMILL_CODE_KIND_MACRO, 0));
  for (uint32_t code = 100; code < 116; code++) GIVES(OK, turnmill_set_m_code(turnmill, code, TURNMILL_CODE_KIND_MACRO, 1));
  GIVES(TABLE_FULL, turnmill_set_m_code(turnmill, 116, TURNMILL_CODE_KIND_MACRO, 1));
}

int main(void) {
  bad_memory_is_refused();
  nulls_are_refused();
  calls_out_of_order_are_refused();
  bad_options_are_refused();
  blocks_say_what_the_program_says();
  a_probe_waits_for_its_answer();
  variables_pass_from_one_instance_to_the_next();
  lines_go_on_after_a_refused_one();
  a_fault_has_its_place_and_its_callers();
  storage_that_fails_or_lies_is_a_fault();
  settings_are_checked();
  free(memory);
  return 0;
}
