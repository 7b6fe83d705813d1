<?xml version="1.0" encoding="UTF-8"?>
<!-- Has a program receive over UDP alone. Fast DDS would use shared memory too, whose locks a
     killed program can take with it: the survivors then stall for seconds, or for good. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="p300_nav" is_default_profile="true">
    <rtps>
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
    </rtps>
  </participant>
</profiles>
