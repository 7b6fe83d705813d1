// Five servo outputs on pins 2 to 6, with limits and a slew rate. They use Timer 1.
#pragma once

#include <stdint.h>

namespace servos {

constexpr uint8_t COUNT = 5;

struct Range {
  uint16_t min_us, rest_us, max_us;
};

struct Setup {
  Range ranges[COUNT];
  uint16_t slew_us_s;
};

// Starts the pulses, at the rest of the setup that was stored last.
void begin();

// Stores the setup and heads for its rest. False, with nothing changed, if it makes no sense.
bool configure(const Setup &setup);

void aim(const uint16_t widths_us[COUNT]);
void rest();

// Takes one step towards the aim for each period of 20 ms. Call it more often than that.
void slew();

uint16_t width_us(uint8_t servo);

}  // namespace servos
