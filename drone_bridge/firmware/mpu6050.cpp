#include "mpu6050.h"

#include <Arduino.h>
#include <Wire.h>

namespace mpu6050 {
namespace {

// The chip starts asleep, and WHO_AM_I is 0x68 at either address. Its finest ranges give 16,384
// counts a g, and 131 counts a degree a second.
constexpr uint8_t ADDRESSES[] = {0x68, 0x69}, IDENTITY = 0x68;
constexpr uint8_t CONFIG = 0x1A, GYRO_CONFIG = 0x1B, ACCEL_CONFIG = 0x1C, ACCEL_XOUT_H = 0x3B;
constexpr uint8_t PWR_MGMT_1 = 0x6B, WHO_AM_I = 0x75;
constexpr uint8_t AWAKE_ON_GYRO_CLOCK = 0x01, LOW_PASS_10_HZ = 0x05, FINEST_RANGE = 0x00;
constexpr uint16_t SEARCH_PERIOD_MS = 1000, SETTLING_MS = 100, BUS_TIMEOUT_US = 3000;

uint8_t address_ = 0;  // 0 while it is absent.
uint32_t searched_ms_ = 0;

bool put(uint8_t address, uint8_t where, uint8_t value) {
  Wire.beginTransmission(address);
  Wire.write(where);
  Wire.write(value);
  return Wire.endTransmission() == 0;
}

bool get(uint8_t address, uint8_t where, uint8_t *values, uint8_t count) {
  Wire.beginTransmission(address);
  Wire.write(where);
  if (Wire.endTransmission() != 0 || Wire.requestFrom(address, count) != count) return false;
  for (uint8_t i = 0; i < count; i++) values[i] = Wire.read();
  return true;
}

bool holds(uint8_t address, uint8_t where, uint8_t expected) {
  uint8_t value;
  return get(address, where, &value, 1) && value == expected;
}

void search() {
  searched_ms_ = millis();
  for (const uint8_t address : ADDRESSES) {
    if (holds(address, WHO_AM_I, IDENTITY) && put(address, PWR_MGMT_1, AWAKE_ON_GYRO_CLOCK) &&
        put(address, CONFIG, LOW_PASS_10_HZ) && put(address, GYRO_CONFIG, FINEST_RANGE) &&
        put(address, ACCEL_CONFIG, FINEST_RANGE)) {
      address_ = address;
      return;
    }
  }
}

int16_t big_endian(const uint8_t *bytes) { return uint16_t(bytes[0]) << 8 | bytes[1]; }

}  // namespace

void begin() {
  Wire.begin();
  Wire.setWireTimeout(BUS_TIMEOUT_US, true);  // Or a loose wire could hang the board.
  search();
}

bool read(Reading &reading) {
  if (!address_ && millis() - searched_ms_ >= SEARCH_PERIOD_MS) search();
  if (!address_ || millis() - searched_ms_ < SETTLING_MS) return false;
  uint8_t bytes[14];  // The temperature lies between the two sensors.
  // After a dip in its supply it sleeps, and would answer with zeros.
  if (!get(address_, ACCEL_XOUT_H, bytes, sizeof bytes) ||
      !holds(address_, PWR_MGMT_1, AWAKE_ON_GYRO_CLOCK)) {
    address_ = 0;
    return false;
  }
  for (uint8_t axis = 0; axis < 3; axis++) {
    reading.acceleration[axis] = big_endian(bytes + 2 * axis);
    reading.turn_rate[axis] = big_endian(bytes + 8 + 2 * axis);
  }
  return true;
}

}  // namespace mpu6050
