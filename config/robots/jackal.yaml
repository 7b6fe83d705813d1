# Clearpath's Jackal, with the size, top speeds and laser of the BARN benchmark.
# The accelerations, jerks and rates are cautious choices of ours.
footprint:
  front_m: 0.21
  rear_m: 0.21
  width_m: 0.33
limits:
  speed_m_s: 2.0
  turn_rate_rad_s: 4.0
  acceleration_m_s2: 2.5
  turn_acceleration_rad_s2: 8.0
  jerk_m_s3: 15.0
  turn_jerk_rad_s3: 60.0
laser:
  x_m: 0.0
  y_m: 0.0
  yaw_deg: 0.0
  field_deg: 270.0
  beams: 720
  rate_hz: 10.0
  min_range_m: 0.1
  max_range_m: 30.0
control_rate_hz: 10.0
