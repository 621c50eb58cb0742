/* turnmill: machining cycles and CNC macro languages. docs/c.md is the manual.
 * Made by cbindgen from firmware/c-api/src; do not edit. */

#ifndef TURNMILL_H
#define TURNMILL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Room for the G-code of any block, with its NUL.
#define TURNMILL_TEXT_BYTES 385

// Enough memory for the Cortex-M library with its default features and capacities.
#define TURNMILL_CORTEX_M_BYTES 55296

// How a call went. Errors are negative, and a call that returns one has changed nothing.
enum TurnmillStatus
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  TURNMILL_STATUS_OK = 0,
  // There is nothing to give: no block waits, a variable is vacant, or a list is at its end.
  TURNMILL_STATUS_EMPTY = 1,
  // The run has more to do: poll again.
  TURNMILL_STATUS_WORKING = 2,
  // Blocks wait to be taken.
  TURNMILL_STATUS_BLOCKS = 3,
  // The run waits for an answer.
  TURNMILL_STATUS_QUESTION = 4,
  // The program has ended, and all its blocks have been taken.
  TURNMILL_STATUS_ENDED = 5,
  // The lines have run out, all their blocks have been taken, and more lines may follow.
  TURNMILL_STATUS_MORE = 6,
  // A line has been refused, and all the blocks before it have been taken.
  TURNMILL_STATUS_FAULT = 7,
  // A pointer is null or misaligned.
  TURNMILL_STATUS_BAD_POINTER = -1,
  // The memory, or a buffer for text, is too small.
  TURNMILL_STATUS_TOO_SMALL = -2,
  // The instance was not made by `turnmill_init`, or has been copied or moved.
  TURNMILL_STATUS_NOT_AN_INSTANCE = -3,
  // The call is out of order, as is an answer without a question or a setting during a run.
  TURNMILL_STATUS_WRONG_ORDER = -4,
  // Another call on the instance has not returned: this one comes from a callback, an interrupt
  // or another thread.
  TURNMILL_STATUS_IN_USE = -5,
  // A number is out of range, is none of its enum's, or does not answer the question.
  TURNMILL_STATUS_BAD_VALUE = -6,
  // No setting or variable has this number or name.
  TURNMILL_STATUS_UNKNOWN_NAME = -7,
  // A run has been stopped short, so `turnmill_set_position` must say where the machine is.
  TURNMILL_STATUS_POSITION_UNKNOWN = -8,
  // The machine's table of own codes is full.
  TURNMILL_STATUS_TABLE_FULL = -9,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillStatus TurnmillStatus;
#else
typedef int32_t TurnmillStatus;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What a block does, and which of its fields say more.
enum TurnmillOp
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // This build of the library cannot describe the block. Stop the machine.
  TURNMILL_OP_UNKNOWN,
  // The tool is at `move.to`. It is always the first block.
  TURNMILL_OP_START,
  // `move`.
  TURNMILL_OP_MOVE,
  // Waits for `value` seconds.
  TURNMILL_OP_DWELL,
  // Changes to tool `number`, with the offset `tool_offset`.
  TURNMILL_OP_TOOL,
  // Starts, stops or changes `spindle`.
  TURNMILL_OP_SPINDLE,
  // A speed for a `spindle` that stands, which the machine's own M-code after it may use.
  TURNMILL_OP_SPEED,
  // Stops the main spindle at `value` degrees.
  TURNMILL_OP_ORIENT,
  // The M-code `number`, which may switch `device`.
  TURNMILL_OP_M,
  // With offsets passed on: selects the work offset `number`, 0 for G54.
  TURNMILL_OP_WORK_OFFSET,
  // With offsets passed on: selects `tool_offset`, 0 for none.
  TURNMILL_OP_TOOL_OFFSET,
  // The program is over, and spindles and coolant stop.
  TURNMILL_OP_END,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillOp TurnmillOp;
#else
typedef uint32_t TurnmillOp;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How fast a move runs, and what its `rate` is.
enum TurnmillPace
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  TURNMILL_PACE_RAPID,
  // With offsets passed on: a rapid in machine coordinates, on the move's `axes` only.
  TURNMILL_PACE_MACHINE_RAPID,
  // mm/min.
  TURNMILL_PACE_PER_MINUTE,
  // mm for each turn of the main spindle.
  TURNMILL_PACE_PER_REVOLUTION,
  // The move takes one over `rate` minutes.
  TURNMILL_PACE_INVERSE_TIME,
  // In step with `drive`: mm for each turn, along the axis that moves furthest.
  TURNMILL_PACE_THREAD,
  // Likewise a tap going in. The spindle's reversal and the way back follow at once.
  TURNMILL_PACE_TAP_IN,
  // That way back.
  TURNMILL_PACE_TAP_OUT,
  // mm/min until the probe touches. A question about the touch follows.
  TURNMILL_PACE_PROBE,
  // Likewise until the probe loses contact.
  TURNMILL_PACE_PROBE_AWAY,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillPace TurnmillPace;
#else
typedef uint32_t TurnmillPace;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Seen from the positive end of the third axis; M3 is clockwise.
enum TurnmillTurn
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // A straight move, or a spindle that stands.
  TURNMILL_TURN_NONE,
  TURNMILL_TURN_CLOCKWISE,
  TURNMILL_TURN_COUNTER_CLOCKWISE,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillTurn TurnmillTurn;
#else
typedef uint32_t TurnmillTurn;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

enum TurnmillPlane
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  TURNMILL_PLANE_XY,
  TURNMILL_PLANE_ZX,
  TURNMILL_PLANE_YZ,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillPlane TurnmillPlane;
#else
typedef uint32_t TurnmillPlane;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Which spindle.
enum TurnmillDrive
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  TURNMILL_DRIVE_MAIN,
  // A lathe's driven tool.
  TURNMILL_DRIVE_LIVE,
  // A lathe's second chuck.
  TURNMILL_DRIVE_SUB,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillDrive TurnmillDrive;
#else
typedef uint32_t TurnmillDrive;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What an M-code switches.
enum TurnmillDevice
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  TURNMILL_DEVICE_NONE,
  TURNMILL_DEVICE_COOLANT,
  TURNMILL_DEVICE_CONVEYOR,
  // On is open.
  TURNMILL_DEVICE_CATCHER,
  TURNMILL_DEVICE_BRAKE,
  // The main spindle as a C axis.
  TURNMILL_DEVICE_C_AXIS,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillDevice TurnmillDevice;
#else
typedef uint32_t TurnmillDevice;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What the run wants of the machine, once the blocks before it have run.
enum TurnmillAsked
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // This build of the library cannot describe it. Say that the machine has no such thing.
  TURNMILL_ASKED_UNKNOWN,
  // Where the last probe move stopped: a point, or that it missed.
  TURNMILL_ASKED_TOUCH,
  // Home the machine, and give the point where it stands.
  TURNMILL_ASKED_HOME,
  // The sixteen inputs as a number, #1000 as bit 0.
  TURNMILL_ASKED_INPUTS,
  // Set the sixteen `outputs`, #1100 as bit 0, and give them back as a number.
  TURNMILL_ASKED_OUTPUTS,
  // Milliseconds from any fixed moment, as a number.
  TURNMILL_ASKED_CLOCK,
  // YYYYMMDD as a number.
  TURNMILL_ASKED_DATE,
  // HHMMSS as a number.
  TURNMILL_ASKED_TIME_OF_DAY,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillAsked TurnmillAsked;
#else
typedef uint32_t TurnmillAsked;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The built-in machine that an instance starts as.
enum TurnmillKind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  TURNMILL_KIND_LATHE,
  TURNMILL_KIND_MILL,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillKind TurnmillKind;
#else
typedef uint32_t TurnmillKind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The language of the main program.
enum TurnmillDialect
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // That of the machine's control, or else what the text shows.
  TURNMILL_DIALECT_DETECTED,
  TURNMILL_DIALECT_FANUC,
  TURNMILL_DIALECT_SIEMENS,
  TURNMILL_DIALECT_AXIOMA,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillDialect TurnmillDialect;
#else
typedef uint32_t TurnmillDialect;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Where the blocks go. What a control cannot do is converted, or refused before the line moves.
enum TurnmillPost
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // A planner of your own. Blocks have no text.
  TURNMILL_POST_NONE,
  TURNMILL_POST_LINUXCNC,
  TURNMILL_POST_GRBLHAL,
  TURNMILL_POST_GRBL,
  TURNMILL_POST_FANUC,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillPost TurnmillPost;
#else
typedef uint32_t TurnmillPost;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How much of the program the main text is.
enum TurnmillSupply
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // All of it. The modal state starts afresh.
  TURNMILL_SUPPLY_PROGRAM,
  // Some lines, which go on from the lines before.
  TURNMILL_SUPPLY_LINES,
  // One line of a stream. Jumps and contours are refused, as its neighbours are gone.
  TURNMILL_SUPPLY_STREAMED,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillSupply TurnmillSupply;
#else
typedef uint32_t TurnmillSupply;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How the planner keeps a tap in step.
enum TurnmillTaps
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // As the post's control does; without a post, through every stop and reversal.
  TURNMILL_TAPS_USUAL,
  // In one rigid move in and out, without a dwell.
  TURNMILL_TAPS_IN_AND_OUT,
  // With thread moves, which needs a floating holder.
  TURNMILL_TAPS_THREAD_MOVES,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillTaps TurnmillTaps;
#else
typedef uint32_t TurnmillTaps;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Bits for what the planner cannot do.
enum TurnmillLack
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  TURNMILL_LACK_FEED_PER_REVOLUTION = 1,
  TURNMILL_LACK_SURFACE_SPEED = 2,
  // Threads and taps with the main spindle.
  TURNMILL_LACK_SYNC_MAIN = 4,
  // Taps with a driven tool.
  TURNMILL_LACK_SYNC_LIVE = 8,
  TURNMILL_LACK_ROTARY_AXES = 16,
  // Feeds in mm/min that leave the rotary axes out of the path's length.
  TURNMILL_LACK_LINEAR_FEEDS = 32,
  // Threads that start at an angle.
  TURNMILL_LACK_START_ANGLE = 64,
  // Probing until contact is lost.
  TURNMILL_LACK_PROBE_AWAY = 128,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillLack TurnmillLack;
#else
typedef uint32_t TurnmillLack;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What one of the machine's own G-codes or M-codes does.
enum TurnmillCodeKind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // It is not the machine's own any more.
  TURNMILL_CODE_KIND_REMOVED,
  // For a G-code: nothing.
  TURNMILL_CODE_KIND_HARMLESS,
  // It calls a program, as G65 does.
  TURNMILL_CODE_KIND_MACRO,
  // For an M-code: it calls a program after the rest of its block, as M98 does.
  TURNMILL_CODE_KIND_SUBPROGRAM,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillCodeKind TurnmillCodeKind;
#else
typedef uint32_t TurnmillCodeKind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Why a question gets no point or number.
enum TurnmillSilence
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // The machine has no such thing. The line is refused.
  TURNMILL_SILENCE_UNAVAILABLE,
  // The probe move ran to its end.
  TURNMILL_SILENCE_MISSED,
  // A dry run: the run goes on as if the part, or home, were where it should be.
  TURNMILL_SILENCE_NOMINAL,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum TurnmillSilence TurnmillSilence;
#else
typedef uint32_t TurnmillSilence;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// One runtime. It lives in the caller's memory, which must not move, and needs no freeing.
typedef struct Turnmill Turnmill;

// A place in a text.
typedef struct TurnmillPlace {
  // 0 for the main text, or what `open` gave.
  uint32_t file;
  // From 1.
  uint32_t line;
  // Bytes from the start of the line, from 1.
  uint32_t column;
  // Bytes from the start of the text.
  uint32_t offset;
} TurnmillPlace;

// The program's text, and who hears of the run. Only `read` is required. The callbacks are called
// from within `turnmill_poll`, and the text that they are given lasts until they return.
typedef struct TurnmillHost {
  // The first argument of each callback.
  void *context;
  // Fills `buffer` from `offset` on. Returns the count, which is short only at the end of the
  // text, or a negative number if the storage fails. File 0 is the main text.
  int32_t (*read)(void *context, uint32_t file, uint32_t offset, uint8_t *buffer, uint32_t size);
  // Finds the text of a called program, such as `O100`, or of an included file. Returns its
  // number, from 1 to 65535 and the same each time, or a negative number if there is none.
  int32_t (*open)(void *context, const char *name);
  // The `TurnmillDialect` of a text that `open` has found, as its file's name may tell.
  uint32_t (*dialect)(void *context, uint32_t file);
  // A line has written a variable or an offset that outlives the program. `value` is null for
  // vacant.
  void (*written)(void *context, const char *name, const double *value);
  // `MSG` or #3006, as the program's bytes, without a NUL.
  void (*message)(void *context, const uint8_t *text, size_t size, const struct TurnmillPlace *place);
  // A warning; 901 is the manual's W901.
  void (*warning)(void *context, uint32_t code, const char *text, const struct TurnmillPlace *place);
} TurnmillHost;

// How to run. All zeros is a whole program for a planner that can do everything.
typedef struct TurnmillOptions {
  // A `TurnmillDialect`.
  uint32_t dialect;
  // A `TurnmillPost`.
  uint32_t post;
  // A `TurnmillSupply`.
  uint32_t supply;
  // A `TurnmillTaps`.
  uint32_t taps;
  // Any of `TurnmillLack`.
  uint32_t lacks;
  // Bit n turns on block skip /n, from 1 to 9; a lone slash is /1.
  uint32_t block_skip;
  // If not 0: a tool's name that the machine lacks gets a free station and a warning. This is
  // for simulators.
  uint32_t takes_unknown_tools;
} TurnmillOptions;

// A place of the machine, in mm and degrees. X is a distance from the axis, never a diameter.
typedef struct TurnmillPoint {
  double x;
  double y;
  double z;
  // The first rotary axis, A or B.
  double b;
  double c;
} TurnmillPoint;

// A line, or an arc or helix of at most one turn, from the end of the move before. Equal ends in
// an arc's plane mean a full turn.
typedef struct TurnmillMove {
  struct TurnmillPoint to;
  double rate;
  // On the plane's first and second axis: X and Y, Z and X, or Y and Z.
  double centre[2];
  TurnmillPace pace;
  TurnmillTurn turn;
  TurnmillPlane plane;
  // Bits 0 to 4 for X, Y, Z, B and C: the axes to command.
  uint32_t axes;
  // The spindle that a thread or tap follows.
  TurnmillDrive drive;
  // How far past the spindle's index a thread starts, in 0.001 degrees.
  uint32_t start_angle;
  // For a probe move: reaching the end is a fault.
  bool must_touch;
  // The first rotary axis is A, not B.
  bool rotary_is_a;
} TurnmillMove;

typedef struct TurnmillSpindle {
  // Turns a minute; under a surface speed, the most that it may reach.
  double rpm;
  // m/min at the tool's tip, about X0; 0 for a fixed speed.
  double surface_speed;
  TurnmillDrive drive;
  TurnmillTurn turn;
} TurnmillSpindle;

// One entry of the motion queue. The fields that its `op` does not name are zero.
typedef struct TurnmillBlock {
  TurnmillOp op;
  // The line of the main program that caused it.
  uint32_t line;
  // The statement that made it, which may be in a called program.
  struct TurnmillPlace place;
  struct TurnmillMove move;
  struct TurnmillSpindle spindle;
  double value;
  uint32_t number;
  uint32_t tool_offset;
  TurnmillDevice device;
  // Whether the device is switched on.
  bool on;
} TurnmillBlock;

typedef struct TurnmillQuestion {
  TurnmillAsked asked;
  uint32_t outputs;
} TurnmillQuestion;

// Why and where a line was refused.
typedef struct TurnmillFault {
  // Stable: 211 is the manual's E211.
  uint32_t code;
  struct TurnmillPlace place;
  // How many calls led there; `turnmill_caller` gives each.
  uint32_t callers;
  // The code, the subject and the cause, in UTF-8.
  char message[256];
} TurnmillFault;

// One link of a fault's call chain.
typedef struct TurnmillCaller {
  // The statement that made the call.
  struct TurnmillPlace from;
  // The program that it called.
  char name[40];
} TurnmillCaller;

// A variable or an offset that outlives a program.
typedef struct TurnmillStored {
  // As `turnmill_set_variable` takes it: `#500`, `G54.x`, `tool1.radius`.
  char name[32];
  double value;
} TurnmillStored;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Starts a run. `host` and `options` are copied; the host's context must last until the run is
// over or stopped.
TurnmillStatus turnmill_start(struct Turnmill *instance,
                              const struct TurnmillHost *host,
                              const struct TurnmillOptions *options);

// Does a bounded piece of the run's work, and says what is next: `WORKING`, `BLOCKS`, `QUESTION`,
// `ENDED`, `MORE` or `FAULT`.
TurnmillStatus turnmill_poll(struct Turnmill *instance);

// Takes the oldest block, or returns `EMPTY`.
TurnmillStatus turnmill_take(struct Turnmill *instance, struct TurnmillBlock *block);

// In place of `turnmill_take`, for a run with a post: also gives the block's G-code, which may be
// no line or several, each ended by LF. `size` must be at least `TURNMILL_TEXT_BYTES`.
TurnmillStatus turnmill_take_text(struct Turnmill *instance,
                                  struct TurnmillBlock *block,
                                  char *text,
                                  size_t size);

// After `QUESTION`: what is asked. Answer once the blocks that you have taken have run.
TurnmillStatus turnmill_question(struct Turnmill *instance, struct TurnmillQuestion *question);

// Answers with where the machine stood when the probe touched, or stands after homing.
TurnmillStatus turnmill_answer_point(struct Turnmill *instance, const struct TurnmillPoint *at);

// Answers with the inputs, the outputs or a clock's reading.
TurnmillStatus turnmill_answer_number(struct Turnmill *instance, double number);

// Answers with a `TurnmillSilence`.
TurnmillStatus turnmill_answer_nothing(struct Turnmill *instance, uint32_t why);

// After `FAULT`: why and where. The refused line has sent nothing and changed nothing.
TurnmillStatus turnmill_fault(struct Turnmill *instance, struct TurnmillFault *fault);

// After `FAULT`: one of the calls that led there, the outermost first, or `EMPTY`.
TurnmillStatus turnmill_caller(struct Turnmill *instance,
                               uint32_t index,
                               struct TurnmillCaller *caller);

// Drops the run and the blocks that wait, and forgets the modal state. If the run was not over,
// `turnmill_set_position` must come before the next.
TurnmillStatus turnmill_stop(struct Turnmill *instance);

// For `open`: whether a file's name, less its extension, is the one that a program calls. `O100`
// is also `o0100` and `100`. False for a null.
bool turnmill_answers_to(const char *stem, const char *called);

// The bytes that `turnmill_init` needs in this build. They may start at any address.
size_t turnmill_memory_size(void);

// Makes an instance in `memory`, for a machine of a `TurnmillKind` at its reference point, with
// every variable vacant and every offset 0. It must not be called on the memory of an instance
// that is in use.
TurnmillStatus turnmill_init(void *memory, size_t size, uint32_t kind, struct Turnmill **instance);

// Changes a setting, by the `$` number of the manual. The modal state starts afresh.
TurnmillStatus turnmill_set_setting(struct Turnmill *instance, uint32_t number, double value);

// Gives a setting, between runs.
TurnmillStatus turnmill_setting(struct Turnmill *instance, uint32_t number, double *value);

// Says what one of the machine's own G-codes does, as a `TurnmillCodeKind`. G5.1 is 51 `tenths`.
TurnmillStatus turnmill_set_g_code(struct Turnmill *instance,
                                   uint32_t tenths,
                                   uint32_t kind,
                                   uint32_t program);

// Says which program one of the machine's own M-codes calls, and how, as a `TurnmillCodeKind`.
TurnmillStatus turnmill_set_m_code(struct Turnmill *instance,
                                   uint32_t number,
                                   uint32_t kind,
                                   uint32_t program);

// For simulators: unless setting 861 names a control, reads programs as the controls would that
// this `text` and its file's name suggest, as `turnmill run` does. Gives the `TurnmillDialect` to
// start it with. A real machine names its control instead.
TurnmillStatus turnmill_assume_control(struct Turnmill *instance,
                                       const char *file_name,
                                       const uint8_t *text,
                                       size_t size,
                                       uint32_t *dialect);

// Says where the machine is after homing, jogging or a stop. Only between runs.
TurnmillStatus turnmill_set_position(struct Turnmill *instance, const struct TurnmillPoint *at);

// Gives where the blocks so far leave the machine. Only between runs.
TurnmillStatus turnmill_position(struct Turnmill *instance, struct TurnmillPoint *at);

// Gives a number by its name, or `EMPTY` if it is vacant. The name is that of a stored value, such
// as `#500`, `G54.x` or `tool1.radius`, or of a variable that the main program has left, such as
// `#1`, `DEPTH` or `SIZES[2]`.
TurnmillStatus turnmill_variable(struct Turnmill *instance, const char *variable, double *value);

// Writes a stored value. Offsets are in mm or degrees, with X as a radius.
TurnmillStatus turnmill_set_variable(struct Turnmill *instance, const char *variable, double value);

// Makes a stored variable vacant, or an offset 0.
TurnmillStatus turnmill_clear_variable(struct Turnmill *instance, const char *variable);

// Walks over what there is to keep through a power cut: each stored value that is not as
// `turnmill_init` left it. Start with `cursor` at 0, and stop at `EMPTY`.
TurnmillStatus turnmill_next_stored(struct Turnmill *instance,
                                    uint32_t *cursor,
                                    struct TurnmillStored *stored);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TURNMILL_H */
