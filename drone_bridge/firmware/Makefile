# Builds the sketch for an Arduino Uno, and uploads it: make, or make upload PORT=/dev/ttyACM0.
# Debian and Ubuntu have what it needs: sudo apt install arduino-core-avr avrdude
ARDUINO ?= /usr/share/arduino/hardware/arduino/avr
BUILD ?= build
PORT ?= /dev/ttyACM0

CORE := $(ARDUINO)/cores/arduino
WIRE := $(ARDUINO)/libraries/Wire/src
VPATH := $(CORE) $(WIRE) $(WIRE)/utility
OURS := firmware.ino frames.cpp mpu6050.cpp servos.cpp
THEIRS := main.cpp abi.cpp HardwareSerial.cpp HardwareSerial0.cpp Print.cpp Wire.cpp \
	hooks.c twi.c wiring.c wiring_digital.c

FLAGS := -mmcu=atmega328p -Os -ffunction-sections -fdata-sections -DF_CPU=16000000L \
	-DARDUINO=10819 -DARDUINO_AVR_UNO -DARDUINO_ARCH_AVR \
	-I$(CORE) -I$(WIRE) -I$(ARDUINO)/variants/standard
CXX_FLAGS := -x c++ -std=gnu++11 -fno-exceptions -fno-threadsafe-statics

ifeq ($(and $(wildcard $(CORE)),$(shell command -v avr-g++)),)
$(error the Arduino core or its compiler is missing: sudo apt install arduino-core-avr)
endif

.PHONY: upload

$(BUILD)/firmware.hex: $(patsubst %,$(BUILD)/%.o,$(OURS) $(THEIRS))
	@avr-gcc $(FLAGS) -Wl,--gc-sections -o $(BUILD)/firmware.elf $^
	@avr-objcopy -O ihex -R .eeprom $(BUILD)/firmware.elf $@
	@echo "Built $@"

upload: $(BUILD)/firmware.hex
	@command -v avrdude >/dev/null || { echo "avrdude is missing: sudo apt install avrdude"; exit 2; }
	avrdude -p atmega328p -c arduino -P "$(PORT)" -b 115200 -D -U flash:w:$<:i

$(patsubst %,$(BUILD)/%.o,$(OURS)): WARNINGS := -Wall -Wextra
$(BUILD)/%.c.o: %.c | $(BUILD)
	@avr-gcc $(FLAGS) -w -c -o $@ $<
$(BUILD)/%.o: % $(wildcard *.h) | $(BUILD)
	@avr-g++ $(FLAGS) $(CXX_FLAGS) $(WARNINGS) -c -o $@ $<
$(BUILD):
	@mkdir -p $@
