#include "servos.h"

#include <Arduino.h>
#include <avr/eeprom.h>
#include <util/atomic.h>

#include "frames.h"

namespace servos {
namespace {

constexpr uint8_t FIRST_PIN = 2;  // Of port D, whose bits are numbered as the Uno's pins.
constexpr uint8_t PINS = ((1 << COUNT) - 1) << FIRST_PIN;
constexpr uint16_t SHORTEST_US = 500, CENTRE_US = 1500, LONGEST_US = 2500;
constexpr uint16_t PERIODS_A_SECOND = 50, SLOT_US = 20000 / COUNT;
constexpr uint8_t TICKS_A_MICROSECOND = F_CPU / 8 / 1000000;
// Another interrupt can hold ours up by 11 us. So each comes this early, and waits for its tick.
constexpr uint16_t LEAD_TICKS = 24 * TICKS_A_MICROSECOND;

struct Stored {
  Setup setup;
  uint32_t check;
};
Stored *const IN_EEPROM = nullptr;

Setup setup_;
uint16_t aims_us_[COUNT];
volatile uint16_t widths_us_[COUNT];
volatile bool period_ended_ = false;
uint8_t next_servo_ = 0;

bool makes_sense(const Setup &setup) {
  for (const Range &range : setup.ranges) {
    if (range.min_us < SHORTEST_US || range.max_us > LONGEST_US) return false;
    if (range.rest_us < range.min_us || range.rest_us > range.max_us) return false;
  }
  return setup.slew_us_s >= PERIODS_A_SECOND;
}

void load() {
  Stored stored;
  eeprom_read_block(&stored, IN_EEPROM, sizeof stored);
  if (stored.check == crc32(&stored.setup, sizeof(Setup)) && makes_sense(stored.setup)) {
    setup_ = stored.setup;
    return;
  }
  for (Range &range : setup_.ranges) range = {CENTRE_US, CENTRE_US, CENTRE_US};
  setup_.slew_us_s = PERIODS_A_SECOND;
}

}  // namespace

void begin() {
  load();
  rest();
  for (uint8_t i = 0; i < COUNT; i++) widths_us_[i] = aims_us_[i];
  DDRD |= PINS;
  TCCR1B = 0;
  TCCR1A = 0;
  TCNT1 = 0;
  OCR1A = SLOT_US * TICKS_A_MICROSECOND - 1;
  OCR1B = CENTRE_US * TICKS_A_MICROSECOND;
  TIMSK1 = _BV(OCIE1A) | _BV(OCIE1B);
  TCCR1B = _BV(WGM12) | _BV(CS11);  // Clear on compare A; an eighth of the clock.
}

bool configure(const Setup &setup) {
  if (!makes_sense(setup)) return false;
  setup_ = setup;
  rest();
  const Stored stored = {setup, crc32(&setup, sizeof setup)};
  eeprom_update_block(&stored, IN_EEPROM, sizeof stored);  // Only changed bytes wear it.
  return true;
}

void aim(const uint16_t widths_us[COUNT]) {
  for (uint8_t i = 0; i < COUNT; i++) {
    aims_us_[i] = constrain(widths_us[i], setup_.ranges[i].min_us, setup_.ranges[i].max_us);
  }
}

void rest() {
  for (uint8_t i = 0; i < COUNT; i++) aims_us_[i] = setup_.ranges[i].rest_us;
}

void slew() {
  if (!period_ended_) return;
  period_ended_ = false;
  const int16_t most_us = setup_.slew_us_s / PERIODS_A_SECOND;
  for (uint8_t i = 0; i < COUNT; i++) {
    const int16_t left_us = aims_us_[i] - widths_us_[i];
    const uint16_t next_us = widths_us_[i] + constrain(left_us, -most_us, most_us);
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { widths_us_[i] = next_us; }
  }
}

uint16_t width_us(uint8_t servo) { return widths_us_[servo]; }

// The servos take turns: each has a slot of 4 ms, which its pulse opens.
ISR(TIMER1_COMPA_vect) {
  const uint8_t levels = PORTD | _BV(FIRST_PIN + next_servo_);
  while (TCNT1 < LEAD_TICKS) {}
  PORTD = levels;
  OCR1B = widths_us_[next_servo_] * TICKS_A_MICROSECOND;
  if (++next_servo_ == COUNT) {
    next_servo_ = 0;
    period_ended_ = true;
  }
}

ISR(TIMER1_COMPB_vect) {
  const uint16_t due = OCR1B + LEAD_TICKS;
  while (TCNT1 < due) {}
  PORTD &= ~PINS;
}

}  // namespace servos
