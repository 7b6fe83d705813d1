<?xml version="1.0"?>
<!-- Only what is needed to draw the vehicle and to place its laser, so every joint is fixed. -->
<robot name="chair">
  <link name="base_link">
    <visual><origin xyz="0.2025 0 0.16" rpy="0 0 0"/><geometry><box size="0.905 0.578 0.04"/></geometry><material name="0.62 0.08 0.1"><color rgba="0.62 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="0.0965 0 0.22" rpy="0 0 0"/><geometry><box size="0.593 0.4624 0.16"/></geometry><material name="0.62 0.08 0.1"><color rgba="0.62 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="0.85 0 0.35" rpy="0 0 0"/><geometry><cylinder radius="0.035" length="0.05"/></geometry><material name="0.95 0.55 0.1"><color rgba="0.95 0.55 0.1 1"/></material></visual>
    <visual><origin xyz="0.78625 0 0.235" rpy="0 0.5061751 0"/><geometry><cylinder radius="0.01" length="0.2629758"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="-0.25 0.35 0.35" rpy="0 0 0"/><geometry><cylinder radius="0.035" length="0.05"/></geometry><material name="0.95 0.55 0.1"><color rgba="0.95 0.55 0.1 1"/></material></visual>
    <visual><origin xyz="-0.23125 0.28 0.235" rpy="0 0.5622967 1.83251"/><geometry><cylinder radius="0.01" length="0.271857"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="-0.25 -0.35 0.35" rpy="0 0 0"/><geometry><cylinder radius="0.035" length="0.05"/></geometry><material name="0.95 0.55 0.1"><color rgba="0.95 0.55 0.1 1"/></material></visual>
    <visual><origin xyz="-0.23125 -0.28 0.235" rpy="0 0.5622967 -1.83251"/><geometry><cylinder radius="0.01" length="0.271857"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="0.1 0 0.35" rpy="0 0 0"/><geometry><cylinder radius="0.06" length="0.2"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="0.1 0 0.475" rpy="0 0 0"/><geometry><box size="0.54 0.49 0.09"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="-0.17 0 0.765" rpy="0 0 0"/><geometry><box size="0.08 0.49 0.57"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="-0.155 0 1.2" rpy="0 0 0"/><geometry><box size="0.07 0.245 0.16"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="-0.18 0 1.1" rpy="0 0 0"/><geometry><cylinder radius="0.015" length="0.2"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="0.64 0 0.1" rpy="0 0 0"/><geometry><box size="0.3 0.3675 0.02"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="0.47 -0.245 0.765" rpy="0 1.304201 0.3587707"/><geometry><cylinder radius="0.012" length="0.2657066"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="0.595 -0.1 0.89" rpy="0 0.838602 1.520838"/><geometry><cylinder radius="0.012" length="0.2692582"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="0.35 -0.29 0.73" rpy="0 0 0"/><geometry><sphere radius="0.012"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="0.59 -0.2 0.8" rpy="0 0 0"/><geometry><sphere radius="0.012"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="0.6 0 0.98" rpy="0 0 0"/><geometry><sphere radius="0.012"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="0.5975 0 1.005" rpy="0 0 0"/><geometry><box size="0.015 0.32 0.21"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="0.5885 0 1.005" rpy="0 0 0"/><geometry><box size="0.003 0.29 0.18"/></geometry><material name="0.3 0.8 0.9"><color rgba="0.3 0.8 0.9 1"/></material></visual>
    <visual><origin xyz="-0.01 0 1.19" rpy="0 0 0"/><geometry><sphere radius="0.1"/></geometry><material name="0.85 0.66 0.54"><color rgba="0.85 0.66 0.54 1"/></material></visual>
    <visual><origin xyz="-0.025 0 1.215" rpy="0 0 0"/><geometry><sphere radius="0.1"/></geometry><material name="0.95 0.95 0.95"><color rgba="0.95 0.95 0.95 1"/></material></visual>
    <visual><origin xyz="-0.015 0 1.075" rpy="0 0.06656816 0"/><geometry><cylinder radius="0.045" length="0.150333"/></geometry><material name="0.85 0.66 0.54"><color rgba="0.85 0.66 0.54 1"/></material></visual>
    <visual><origin xyz="-0.02 0.07 0.8" rpy="0 0.07439803 2.034444"/><geometry><cylinder radius="0.115" length="0.3008322"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="-0.015 0.06 0.65" rpy="0 0 0"/><geometry><sphere radius="0.115"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="-0.025 0.08 0.95" rpy="0 0 0"/><geometry><sphere radius="0.115"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="0.2 0.1 0.6" rpy="0 1.570796 0"/><geometry><cylinder radius="0.075" length="0.42"/></geometry><material name="0.16 0.2 0.3"><color rgba="0.16 0.2 0.3 1"/></material></visual>
    <visual><origin xyz="-0.01 0.1 0.6" rpy="0 0 0"/><geometry><sphere radius="0.075"/></geometry><material name="0.16 0.2 0.3"><color rgba="0.16 0.2 0.3 1"/></material></visual>
    <visual><origin xyz="0.41 0.1 0.6" rpy="0 0 0"/><geometry><sphere radius="0.075"/></geometry><material name="0.16 0.2 0.3"><color rgba="0.16 0.2 0.3 1"/></material></visual>
    <visual><origin xyz="0.49 0.1 0.39" rpy="0 2.777614 0"/><geometry><cylinder radius="0.058" length="0.4494441"/></geometry><material name="0.16 0.2 0.3"><color rgba="0.16 0.2 0.3 1"/></material></visual>
    <visual><origin xyz="0.645 0.1 0.16" rpy="0 1.570796 0"/><geometry><cylinder radius="0.048" length="0.15"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="0.57 0.1 0.16" rpy="0 0 0"/><geometry><sphere radius="0.048"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="0.72 0.1 0.16" rpy="0 0 0"/><geometry><sphere radius="0.048"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="-0.005 0.24 0.895" rpy="0 2.719373 1.012197"/><geometry><cylinder radius="0.042" length="0.2302173"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="0.135 0.28 0.79" rpy="0 1.570796 0"/><geometry><cylinder radius="0.042" length="0.23"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="-0.03 0.2 1" rpy="0 0 0"/><geometry><sphere radius="0.042"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="0.02 0.28 0.79" rpy="0 0 0"/><geometry><sphere radius="0.042"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="0.25 0.28 0.79" rpy="0 0 0"/><geometry><sphere radius="0.042"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="0.31 0.28 0.79" rpy="0 0 0"/><geometry><sphere radius="0.04"/></geometry><material name="0.85 0.66 0.54"><color rgba="0.85 0.66 0.54 1"/></material></visual>
    <visual><origin xyz="0.09 0.29 0.73" rpy="0 1.570796 0"/><geometry><cylinder radius="0.028" length="0.52"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="-0.17 0.29 0.73" rpy="0 0 0"/><geometry><sphere radius="0.028"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="0.35 0.29 0.73" rpy="0 0 0"/><geometry><sphere radius="0.028"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="0.2 0.27 0.59" rpy="0 0.1418971 1.570796"/><geometry><cylinder radius="0.014" length="0.2828427"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="0.43 0.18 0.275" rpy="0 2.709876 -0.124355"/><geometry><cylinder radius="0.014" length="0.385357"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="-0.02 -0.07 0.8" rpy="0 0.07439803 -2.034444"/><geometry><cylinder radius="0.115" length="0.3008322"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="-0.015 -0.06 0.65" rpy="0 0 0"/><geometry><sphere radius="0.115"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="-0.025 -0.08 0.95" rpy="0 0 0"/><geometry><sphere radius="0.115"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="0.2 -0.1 0.6" rpy="0 1.570796 0"/><geometry><cylinder radius="0.075" length="0.42"/></geometry><material name="0.16 0.2 0.3"><color rgba="0.16 0.2 0.3 1"/></material></visual>
    <visual><origin xyz="-0.01 -0.1 0.6" rpy="0 0 0"/><geometry><sphere radius="0.075"/></geometry><material name="0.16 0.2 0.3"><color rgba="0.16 0.2 0.3 1"/></material></visual>
    <visual><origin xyz="0.41 -0.1 0.6" rpy="0 0 0"/><geometry><sphere radius="0.075"/></geometry><material name="0.16 0.2 0.3"><color rgba="0.16 0.2 0.3 1"/></material></visual>
    <visual><origin xyz="0.49 -0.1 0.39" rpy="0 2.777614 0"/><geometry><cylinder radius="0.058" length="0.4494441"/></geometry><material name="0.16 0.2 0.3"><color rgba="0.16 0.2 0.3 1"/></material></visual>
    <visual><origin xyz="0.645 -0.1 0.16" rpy="0 1.570796 0"/><geometry><cylinder radius="0.048" length="0.15"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="0.57 -0.1 0.16" rpy="0 0 0"/><geometry><sphere radius="0.048"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="0.72 -0.1 0.16" rpy="0 0 0"/><geometry><sphere radius="0.048"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="-0.005 -0.24 0.895" rpy="0 2.719373 -1.012197"/><geometry><cylinder radius="0.042" length="0.2302173"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="0.135 -0.28 0.79" rpy="0 1.570796 0"/><geometry><cylinder radius="0.042" length="0.23"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="-0.03 -0.2 1" rpy="0 0 0"/><geometry><sphere radius="0.042"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="0.02 -0.28 0.79" rpy="0 0 0"/><geometry><sphere radius="0.042"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="0.25 -0.28 0.79" rpy="0 0 0"/><geometry><sphere radius="0.042"/></geometry><material name="0.2 0.45 0.75"><color rgba="0.2 0.45 0.75 1"/></material></visual>
    <visual><origin xyz="0.31 -0.28 0.79" rpy="0 0 0"/><geometry><sphere radius="0.04"/></geometry><material name="0.85 0.66 0.54"><color rgba="0.85 0.66 0.54 1"/></material></visual>
    <visual><origin xyz="0.09 -0.29 0.73" rpy="0 1.570796 0"/><geometry><cylinder radius="0.028" length="0.52"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="-0.17 -0.29 0.73" rpy="0 0 0"/><geometry><sphere radius="0.028"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="0.35 -0.29 0.73" rpy="0 0 0"/><geometry><sphere radius="0.028"/></geometry><material name="0.08 0.08 0.1"><color rgba="0.08 0.08 0.1 1"/></material></visual>
    <visual><origin xyz="0.2 -0.27 0.59" rpy="0 0.1418971 -1.570796"/><geometry><cylinder radius="0.014" length="0.2828427"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="0.43 -0.18 0.275" rpy="0 2.709876 0.124355"/><geometry><cylinder radius="0.014" length="0.385357"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="0 0.329 0.15" rpy="0 1.570796 1.570796"/><geometry><cylinder radius="0.15" length="0.04"/></geometry><material name="0.04 0.04 0.04"><color rgba="0.04 0.04 0.04 1"/></material></visual>
    <visual><origin xyz="0 0.329 0.15" rpy="0 1.570796 1.570796"/><geometry><cylinder radius="0.09" length="0.0416"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="0.595 0.248 0.06" rpy="0 1.570796 1.570796"/><geometry><cylinder radius="0.06" length="0.04"/></geometry><material name="0.04 0.04 0.04"><color rgba="0.04 0.04 0.04 1"/></material></visual>
    <visual><origin xyz="0.595 0.248 0.06" rpy="0 1.570796 1.570796"/><geometry><cylinder radius="0.036" length="0.0416"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="0 -0.329 0.15" rpy="0 1.570796 1.570796"/><geometry><cylinder radius="0.15" length="0.04"/></geometry><material name="0.04 0.04 0.04"><color rgba="0.04 0.04 0.04 1"/></material></visual>
    <visual><origin xyz="0 -0.329 0.15" rpy="0 1.570796 1.570796"/><geometry><cylinder radius="0.09" length="0.0416"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
    <visual><origin xyz="0.595 -0.248 0.06" rpy="0 1.570796 1.570796"/><geometry><cylinder radius="0.06" length="0.04"/></geometry><material name="0.04 0.04 0.04"><color rgba="0.04 0.04 0.04 1"/></material></visual>
    <visual><origin xyz="0.595 -0.248 0.06" rpy="0 1.570796 1.570796"/><geometry><cylinder radius="0.036" length="0.0416"/></geometry><material name="0.7 0.72 0.75"><color rgba="0.7 0.72 0.75 1"/></material></visual>
  </link>
  <link name="laser"/>
  <joint name="laser_mount" type="fixed">
    <parent link="base_link"/>
    <child link="laser"/>
    <origin xyz="0.85 0 0.35" rpy="0 0 0"/>
  </joint>
</robot>
