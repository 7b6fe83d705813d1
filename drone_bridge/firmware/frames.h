// Frames on the serial line, as in ../link.py. This builds on any machine.
#pragma once

#include <stdint.h>

constexpr uint8_t MOST_PAYLOAD = 32;
constexpr uint8_t HEAD_BYTES = 3, CHECK_BYTES = 4;
constexpr uint8_t MOST_BODY = HEAD_BYTES + MOST_PAYLOAD + CHECK_BYTES;
constexpr uint8_t MOST_ENCODED = 2 * MOST_BODY + 2;

struct Frame {
  uint8_t kind;
  uint16_t sequence;
  uint8_t length;
  uint8_t payload[MOST_PAYLOAD];
};

uint32_t crc32(const void *bytes, uint8_t count);

// Fills `line`, which holds MOST_ENCODED bytes, and returns how many it used.
uint8_t encode(const Frame &frame, uint8_t *line);

class FrameParser {
 public:
  // True if this byte ends a sound frame, which is then in `frame`.
  bool feed(uint8_t byte, Frame &frame);

 private:
  uint8_t body_[MOST_BODY];
  uint8_t count_ = 0;
  bool escaped_ = false, spoilt_ = false;
};
