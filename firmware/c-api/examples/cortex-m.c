/* A whole firmware for a Cortex-M4F: it runs a program from flash, and sends the G-code to the
 * debugger by semihosting. cortex-m.ld lays it out for an STM32F405. */
#include <string.h>

#include "turnmill.h"

extern const char program[], program_end[];
__asm__(".section .rodata\nprogram: .incbin \"" PROGRAM "\"\nprogram_end:\n.previous");

static uint8_t memory[TURNMILL_CORTEX_M_BYTES];

enum Service { WRITE_TEXT = 0x04, EXIT = 0x18 };
enum Exit { SUCCESS = 0x20026, FAILURE = 0x20023 };

static void semihost(enum Service service, uintptr_t argument) {
  register uintptr_t r0 __asm__("r0") = service, r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

static int32_t read_flash(void *context, uint32_t file, uint32_t offset, uint8_t *buffer, uint32_t size) {
  (void)context, (void)file;
  uint32_t length = (uint32_t)(program_end - program);
  if (offset >= length) return 0;
  if (size > length - offset) size = length - offset;
  memcpy(buffer, program + offset, size);
  return (int32_t)size;
}

static TurnmillStatus run(void) {
  Turnmill *turnmill = NULL;
  TurnmillHost host = {.read = read_flash};
  TurnmillOptions options = {.post = TURNMILL_POST_LINUXCNC};
  TurnmillStatus status = turnmill_init(memory, sizeof memory, TURNMILL_KIND_LATHE, &turnmill);
  if (status >= 0) status = turnmill_start(turnmill, &host, &options);
  while (status >= 0) {
    status = turnmill_poll(turnmill);
    if (status != TURNMILL_STATUS_WORKING && status != TURNMILL_STATUS_BLOCKS) break;
    TurnmillBlock block;
    char text[TURNMILL_TEXT_BYTES];
    while (turnmill_take_text(turnmill, &block, text, sizeof text) == TURNMILL_STATUS_OK) semihost(WRITE_TEXT, (uintptr_t)text);
  }
  return status;
}

extern uint8_t stack_top[], data_image[], data_start[], data_end[], bss_end[];

void reset(void) {
  volatile uint32_t *const coprocessor_access = (volatile uint32_t *)0xe000ed88;
  *coprocessor_access |= 0xfu << 20; /* The library uses the floating-point unit. */
  __asm__ volatile("dsb\nisb" ::: "memory");
  memcpy(data_start, data_image, (size_t)(data_end - data_start));
  memset(data_end, 0, (size_t)(bss_end - data_end));
  semihost(EXIT, run() == TURNMILL_STATUS_ENDED ? SUCCESS : FAILURE);
}

static void fault(void) { semihost(EXIT, FAILURE); }

__attribute__((section(".vectors"), used)) static const struct {
  uint8_t *stack;
  void (*handlers[3])(void);
} vectors = {stack_top, {reset, fault, fault}};
