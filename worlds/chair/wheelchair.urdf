<?xml version="1.0"?>
<!-- Only what is needed to draw the vehicle and to place its laser, so every joint is fixed. -->
<robot name="chair">
  <link name="base_link">
    <visual name="chassis">
      <origin xyz="0.3 0 0.2325" rpy="0 0 0"/>
      <geometry><box size="1.1 0.578 0.185"/></geometry>
      <material name="chassis"><color rgba="0.35 0.37 0.4 1"/></material>
    </visual>
    <visual name="seat">
      <origin xyz="0.075 0 0.425" rpy="0 0 0"/>
      <geometry><box size="0.55 0.578 0.1"/></geometry>
      <material name="seat"><color rgba="0.1 0.1 0.12 1"/></material>
    </visual>
    <visual name="backrest">
      <origin xyz="-0.16 0 0.775" rpy="0 0 0"/>
      <geometry><box size="0.08 0.578 0.6"/></geometry>
      <material name="backrest"><color rgba="0.1 0.1 0.12 1"/></material>
    </visual>
    <visual name="legs">
      <origin xyz="0.2 0 0.545" rpy="0 0 0"/>
      <geometry><box size="0.64 0.34 0.14"/></geometry>
      <material name="legs"><color rgba="0.2 0.45 0.75 1"/></material>
    </visual>
    <visual name="torso">
      <origin xyz="-0.01 0 0.845" rpy="0 0 0"/>
      <geometry><box size="0.22 0.4 0.46"/></geometry>
      <material name="torso"><color rgba="0.2 0.45 0.75 1"/></material>
    </visual>
    <visual name="head">
      <origin xyz="-0.01 0 1.205" rpy="0 0 0"/>
      <geometry><box size="0.18 0.16 0.22"/></geometry>
      <material name="head"><color rgba="0.85 0.7 0.6 1"/></material>
    </visual>
    <visual name="left_wheel">
      <origin xyz="0 0.329 0.15" rpy="1.570796 0 0"/>
      <geometry><cylinder radius="0.15" length="0.04"/></geometry>
      <material name="left_wheel"><color rgba="0.05 0.05 0.05 1"/></material>
    </visual>
    <visual name="left_castor">
      <origin xyz="0.595 0.248 0.06" rpy="1.570796 0 0"/>
      <geometry><cylinder radius="0.06" length="0.04"/></geometry>
      <material name="left_castor"><color rgba="0.05 0.05 0.05 1"/></material>
    </visual>
    <visual name="right_wheel">
      <origin xyz="0 -0.329 0.15" rpy="1.570796 0 0"/>
      <geometry><cylinder radius="0.15" length="0.04"/></geometry>
      <material name="right_wheel"><color rgba="0.05 0.05 0.05 1"/></material>
    </visual>
    <visual name="right_castor">
      <origin xyz="0.595 -0.248 0.06" rpy="1.570796 0 0"/>
      <geometry><cylinder radius="0.06" length="0.04"/></geometry>
      <material name="right_castor"><color rgba="0.05 0.05 0.05 1"/></material>
    </visual>
  </link>
  <link name="laser">
    <visual name="laser">
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.04" length="0.05"/></geometry>
      <material name="laser"><color rgba="0.9 0.5 0.1 1"/></material>
    </visual>
  </link>
  <joint name="laser_mount" type="fixed">
    <parent link="base_link"/>
    <child link="laser"/>
    <origin xyz="0.85 0 0.35" rpy="0 0 0"/>
  </joint>
</robot>
