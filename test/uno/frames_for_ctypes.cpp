// The firmware's frame code, built for this machine so that it can be fed at speed.
#include "frames.cpp"

// Parses `line`, and encodes each sound frame again into `echo`. Returns the length of that.
extern "C" int echo_frames(const uint8_t *line, int count, uint8_t *echo) {
  FrameParser parser;
  Frame frame;
  int used = 0;
  for (int i = 0; i < count; i++) {
    if (parser.feed(line[i], frame)) used += encode(frame, echo + used);
  }
  return used;
}
