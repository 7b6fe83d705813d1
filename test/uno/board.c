// An Arduino Uno in simavr, with its USB cable on a pseudo-terminal and an MPU-6050 on its bus.
//
// Usage: board FILE.hex PORT. PORT becomes a link to the terminal. As on the real board, opening
// it resets the chip, which is then deaf for two seconds, unless FILE is a bootloader.
// Orders come on standard input (see `obey`). Events go to standard output, each with the board's
// own time in microseconds: every pulse on pins 2 to 6, and every order.
#define _GNU_SOURCE
#include <fcntl.h>
#include <poll.h>
#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_twi.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

enum { CYCLES_A_US = 16, STEP_US = 2000, DEAF_US = 2000000, BYTES_A_STEP = 20 };
enum { GYRO_CONFIG = 0x1B, ACCEL_CONFIG = 0x1C, FIRST_READING = 0x3B, PWR_MGMT_1 = 0x6B };

static avr_t *avr;
static const char *port;
static int terminal = -1, opened, stalled, full;
static double noise;
static avr_cycle_count_t deaf_until, rose[8];

static struct {
  int address, selected, pointed;
  uint8_t pointer, registers[256];
  double values[7];  // In g, then a place for the temperature, then in degrees a second.
} mpu;

static void say(const char *event) { printf("%.1f %s\n", (double)avr->cycle / CYCLES_A_US, event); }

static void on_pin(avr_irq_t *irq, uint32_t high, void *unused) {
  if (high) {
    rose[irq->irq] = avr->cycle;
  } else if (rose[irq->irq]) {
    char event[40];
    sprintf(event, "pulse %u %.1f", irq->irq, (double)(avr->cycle - rose[irq->irq]) / CYCLES_A_US);
    rose[irq->irq] = 0;
    say(event);
  }
}

// Drops the byte, flips one of its bits, or passes it on. Returns whether it is still there.
static int through_noise(uint8_t *byte) {
  if (drand48() >= noise) return 1;
  *byte ^= 1 << lrand48() % 8;
  return lrand48() % 3;
}

static void on_sent(avr_irq_t *irq, uint32_t value, void *unused) {
  uint8_t byte = value;
  if (opened && !stalled && through_noise(&byte) && write(terminal, &byte, 1) < 0) say("overrun");
}

static void on_full(avr_irq_t *irq, uint32_t value, void *unused) { full = value; }

static void power_mpu(int address) {
  memset(mpu.registers, 0, sizeof mpu.registers);
  mpu.address = address;
  mpu.registers[PWR_MGMT_1] = 0x40;  // Asleep.
  mpu.registers[0x75] = 0x68;
}

static void sample_mpu(void) {
  if (mpu.registers[PWR_MGMT_1] & 0x40) return;
  for (int i = 0; i < 7; i++) {
    int range = mpu.registers[i < 3 ? ACCEL_CONFIG : GYRO_CONFIG] >> 3 & 3;
    int16_t counts = mpu.values[i] * (i < 3 ? 16384 : 131) / (1 << range);
    mpu.registers[FIRST_READING + 2 * i] = counts >> 8;
    mpu.registers[FIRST_READING + 2 * i + 1] = counts;
  }
}

static void on_bus(avr_irq_t *irq, uint32_t value, void *answers) {
  const avr_twi_msg_t message = ((avr_twi_msg_irq_t){.u.v = value}).u.twi;
  if (message.msg & TWI_COND_START) {
    mpu.selected = message.addr >> 1 == mpu.address;
    mpu.pointed = 0;
    sample_mpu();
  }
  if (!mpu.selected || message.msg & TWI_COND_STOP) return;
  if (message.msg & TWI_COND_READ) {
    uint8_t byte = mpu.registers[mpu.pointer++];
    avr_raise_irq(answers, avr_twi_irq_msg(TWI_COND_READ, message.addr, byte));
    return;
  }
  if (message.msg & TWI_COND_WRITE) {
    if (mpu.pointed++) mpu.registers[mpu.pointer++] = message.data;
    else mpu.pointer = message.data;
  }
  avr_raise_irq(answers, avr_twi_irq_msg(TWI_COND_ACK, message.addr, 1));
}

// Pins 2 and 3 can interrupt. While either is low, simavr would look at it in every cycle.
static void spare_interrupt_pins(void) {
  for (int number = 0; number < 2; number++) avr_extint_set_strict_lvl_trig(avr, number, 0);
}

static void reset(int deaf_us) {
  memset(rose, 0, sizeof rose);
  full = 0;
  avr_reset(avr);
  spare_interrupt_pins();
  avr_regbit_set(avr, avr->reset_flags.extrf);
  deaf_until = avr->cycle + (avr->reset_pc ? 0 : (avr_cycle_count_t)deaf_us * CYCLES_A_US);
}

static void plug(void) {
  terminal = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  if (terminal < 0 || grantpt(terminal) || unlockpt(terminal)) exit(1);
  struct termios raw;
  tcgetattr(terminal, &raw);
  cfmakeraw(&raw);
  tcsetattr(terminal, TCSANOW, &raw);
  close(open(ptsname(terminal), O_RDWR | O_NOCTTY));  // From now on it hangs up while unused.
  if (symlink(ptsname(terminal), port)) exit(1);
}

static void obey(const char *order) {
  double *v = mpu.values;
  int number;
  if (sscanf(order, "reset %d", &number) == 1) reset(number);  // Deaf for so many microseconds.
  else if (sscanf(order, "mpu %i", &number) == 1) power_mpu(number);  // Its address; 0 for none.
  else if (!strcmp(order, "plug")) plug();
  else if (!strcmp(order, "unplug")) unlink(port), close(terminal), terminal = -1;
  else if (sscanf(order, "stall %d", &stalled) == 1) {}  // The host's bytes wait; ours are lost.
  else if (sscanf(order, "noise %lf", &noise) == 1) {}   // The share of bytes that are spoilt.
  else if (sscanf(order, "sense %lf %lf %lf %lf %lf %lf", v, v + 1, v + 2, v + 4, v + 5, v + 6) < 6)
    exit(2);
  say(order);
}

static void take_orders(void) {
  static char order[200];
  static size_t length;
  for (ssize_t got; (got = read(0, order + length, 1)) >= 0;) {
    if (!got) exit(0);
    if (order[length] != '\n') {
      length += length < sizeof order - 1;
      continue;
    }
    order[length] = 0, length = 0;
    obey(order);
  }
}

static void receive(avr_irq_t *input) {
  struct pollfd line = {terminal, POLLIN, 0};
  const int was_opened = opened;
  opened = terminal >= 0 && poll(&line, 1, 0) >= 0 && !(line.revents & POLLHUP);
  if (opened && !was_opened) say("opened"), reset(DEAF_US);
  uint8_t byte;
  for (int i = 0; i < BYTES_A_STEP && opened && !stalled && !full; i++) {
    if (read(terminal, &byte, 1) < 1) break;
    if (avr->cycle >= deaf_until && through_noise(&byte)) avr_raise_irq(input, byte);
  }
}

// After a hold-up it does not catch up: the board would take that for the host's silence.
static void keep_pace(void) {
  static double due_s;
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  const double now_s = now.tv_sec + now.tv_nsec / 1e9;
  due_s = (due_s > now_s - 0.02 ? due_s : now_s) + STEP_US / 1e6;
  if (due_s > now_s) usleep((due_s - now_s) * 1e6);
}

static void never_wait(avr_t *unused, avr_cycle_count_t cycles) {}

int main(int count, char **words) {
  uint32_t size, start, flags = 0;
  uint8_t *code = count == 3 ? read_ihex_file(words[1], &size, &start) : NULL;
  if (!code) return 2;
  port = words[2];
  avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  avr->frequency = CYCLES_A_US * 1000000;
  avr->sleep = never_wait;
  avr->log = LOG_NONE;
  avr_loadcode(avr, code, size, start);
  avr->pc = avr->reset_pc = start;

  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
  avr_irq_t *uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), 0);
  avr_irq_t *bus = avr_io_getirq(avr, AVR_IOCTL_TWI_GETIRQ(0), 0);
  avr_irq_register_notify(uart + UART_IRQ_OUTPUT, on_sent, NULL);
  avr_irq_register_notify(uart + UART_IRQ_OUT_XOFF, on_full, NULL);
  avr_irq_register_notify(bus + TWI_IRQ_OUTPUT, on_bus, bus + TWI_IRQ_INPUT);
  for (int pin = 2; pin <= 6; pin++) {
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), pin), on_pin, NULL);
  }
  spare_interrupt_pins();
  power_mpu(0x68);
  mpu.values[2] = 1;
  fcntl(0, F_SETFL, O_NONBLOCK);
  plug();
  say("ready");

  for (avr_cycle_count_t end = 0;; keep_pace()) {
    take_orders();
    receive(uart + UART_IRQ_INPUT);
    end += STEP_US * CYCLES_A_US;
    if (avr->cycle < deaf_until) avr->cycle = end;
    while (avr->cycle < end) {
      if (avr_run(avr) >= cpu_Done) return say("crashed"), 1;
    }
    fflush(stdout);
  }
}
