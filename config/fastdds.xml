<?xml version="1.0" encoding="UTF-8"?>
<!-- Has a program receive over UDP alone. Fast DDS would use shared memory too, whose locks a
     killed program can take with it: the survivors then stall for seconds, or for good. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="p300_nav" is_default_profile="true">
    <rtps>
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
      <!-- A newcomer often hears of a program only by its next announcement, which is up to 3 s
           away. So each program announces itself five times a second for its first 8 s. -->
      <builtin>
        <discovery_config>
          <initialAnnouncements>
            <count>40</count>
            <period><sec>0</sec><nanosec>200000000</nanosec></period>
          </initialAnnouncements>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
