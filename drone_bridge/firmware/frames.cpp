#include "frames.h"

#include <string.h>

namespace {

// SLIP, RFC 1055.
constexpr uint8_t END = 0xC0, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD;

bool unpack(const uint8_t *body, uint8_t count, Frame &frame) {
  if (count < HEAD_BYTES + CHECK_BYTES) return false;
  count -= CHECK_BYTES;
  const uint32_t check = crc32(body, count);
  for (uint8_t i = 0; i < CHECK_BYTES; i++) {
    if (body[count + i] != uint8_t(check >> 8 * i)) return false;
  }
  frame.kind = body[0];
  frame.sequence = body[1] | uint16_t(body[2]) << 8;
  frame.length = count - HEAD_BYTES;
  memcpy(frame.payload, body + HEAD_BYTES, frame.length);
  return true;
}

}  // namespace

uint32_t crc32(const void *bytes, uint8_t count) {
  uint32_t crc = 0xFFFFFFFF;
  for (uint8_t i = 0; i < count; i++) {
    crc ^= static_cast<const uint8_t *>(bytes)[i];
    for (uint8_t bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >> 1 ^ 0xEDB88320 : crc >> 1;
  }
  return ~crc;
}

uint8_t encode(const Frame &frame, uint8_t *line) {
  uint8_t body[MOST_BODY] = {frame.kind, uint8_t(frame.sequence), uint8_t(frame.sequence >> 8)};
  memcpy(body + HEAD_BYTES, frame.payload, frame.length);
  uint8_t count = HEAD_BYTES + frame.length;
  const uint32_t check = crc32(body, count);
  for (uint8_t i = 0; i < CHECK_BYTES; i++) body[count++] = check >> 8 * i;

  uint8_t used = 0;
  line[used++] = END;  // It cuts off any noise before this frame.
  for (uint8_t i = 0; i < count; i++) {
    if (body[i] == END || body[i] == ESCAPE) {
      line[used++] = ESCAPE;
      line[used++] = body[i] == END ? ESCAPED_END : ESCAPED_ESCAPE;
    } else {
      line[used++] = body[i];
    }
  }
  line[used++] = END;
  return used;
}

bool FrameParser::feed(uint8_t byte, Frame &frame) {
  if (byte == END) {
    const bool sound = !spoilt_ && !escaped_ && unpack(body_, count_, frame);
    count_ = 0;
    escaped_ = spoilt_ = false;
    return sound;
  }
  if (escaped_) {
    escaped_ = false;
    spoilt_ |= byte != ESCAPED_END && byte != ESCAPED_ESCAPE;
    byte = byte == ESCAPED_END ? END : ESCAPE;
  } else if (byte == ESCAPE) {
    escaped_ = true;
    return false;
  }
  if (count_ == MOST_BODY) {
    spoilt_ = true;
  } else {
    body_[count_++] = byte;
  }
  return false;
}
