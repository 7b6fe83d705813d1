// The MPU-6050 on I2C, at either of its addresses. It may be absent, and may come and go.
#pragma once

#include <stdint.h>

namespace mpu6050 {

struct Reading {
  int16_t acceleration[3];  // 16,384 for one g.
  int16_t turn_rate[3];     // 131 for one degree a second.
};

void begin();

// False if there is no reading now. It then looks for the sensor, once a second.
bool read(Reading &reading);

}  // namespace mpu6050
