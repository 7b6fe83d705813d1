// The drone model's Arduino Uno. docs/drone-model.md has the wiring, and ../link.py the protocol.
//
// The board is armed by CONFIGURE, and disarmed by silence or a reset. While it is disarmed it
// rests, greets, and ignores AIM, so frames that were held up on the way move nothing.

#include <Arduino.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

#include "frames.h"
#include "mpu6050.h"
#include "servos.h"

constexpr uint8_t PROTOCOL_VERSION = 1;
constexpr uint8_t CONFIGURE = 0x01, AIM = 0x02, GREETING = 0x81, ACKNOWLEDGEMENT = 0x82;
constexpr uint32_t BAUD = 115200;
constexpr uint16_t SILENCE_MS = 400, GREETING_PERIOD_MS = 100;

// The AVR is little-endian and pads nothing, so these structs are the bytes on the line.
struct Acknowledgement {
  uint16_t widths_us[servos::COUNT];
  uint8_t has_reading;
  mpu6050::Reading reading;
};

FrameParser parser;
bool armed = false;
uint16_t last_sequence = 0;
uint32_t heard_ms = 0, greeted_ms = 0;

void send(uint8_t kind, uint16_t sequence, const void *payload, uint8_t length) {
  Frame frame = {kind, sequence, length, {}};
  memcpy(frame.payload, payload, length);
  uint8_t line[MOST_ENCODED];
  Serial.write(line, encode(frame, line));
}

bool obey(const Frame &frame) {
  if (frame.kind == CONFIGURE && frame.length == sizeof(servos::Setup)) {
    servos::Setup setup;
    memcpy(&setup, frame.payload, sizeof setup);
    return servos::configure(setup);
  }
  uint16_t widths_us[servos::COUNT];
  const bool newer = int16_t(frame.sequence - last_sequence) > 0;
  if (frame.kind == AIM && frame.length == sizeof widths_us && armed && newer) {
    memcpy(widths_us, frame.payload, sizeof widths_us);
    servos::aim(widths_us);
    return true;
  }
  return false;
}

void acknowledge(uint16_t sequence) {
  Acknowledgement answer = {};
  for (uint8_t i = 0; i < servos::COUNT; i++) answer.widths_us[i] = servos::width_us(i);
  answer.has_reading = mpu6050::read(answer.reading);
  send(ACKNOWLEDGEMENT, sequence, &answer, sizeof answer);
}

void setup() {
  MCUSR = 0;
  wdt_enable(WDTO_250MS);  // Should this program hang, the board restarts, and so rests.
  servos::begin();
  Serial.begin(BAUD);
  mpu6050::begin();
  pinMode(LED_BUILTIN, OUTPUT);
  set_sleep_mode(SLEEP_MODE_IDLE);
}

void loop() {
  wdt_reset();
  if (armed && millis() - heard_ms >= SILENCE_MS) {
    armed = false;
    servos::rest();
  }
  digitalWrite(LED_BUILTIN, armed);
  servos::slew();
  if (!armed && millis() - greeted_ms >= GREETING_PERIOD_MS) {
    greeted_ms = millis();
    send(GREETING, 0, &PROTOCOL_VERSION, 1);
  }

  // One byte a turn, so that a flood of noise cannot starve the rest of the loop.
  Frame frame;
  if (!Serial.available()) {
    sleep_mode();  // Until the next interrupt, which is at most a millisecond away.
  } else if (parser.feed(Serial.read(), frame) && obey(frame)) {
    armed = true;
    last_sequence = frame.sequence;
    heard_ms = millis();
    acknowledge(frame.sequence);
  }
}
