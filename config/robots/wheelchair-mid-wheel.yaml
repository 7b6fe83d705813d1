# A compact mid-wheel-drive chair, 0.62 m wide, with the sensors of `wheelchair`. It turns within
# 0.7 m of base_link, the middle of the driven axle, from which all lengths are given.
version: 2
footprint:
  front_m: 0.62
  rear_m: 0.45
  width_m: 0.62
limits:
  speed_m_s: 0.3
  turn_rate_rad_s: 0.7
  acceleration_m_s2: 0.5
  turn_acceleration_rad_s2: 1.2
  jerk_m_s3: 1.0
  turn_jerk_rad_s3: 3.0
laser:
  x_m: 0.62
  y_m: 0.0
  yaw_deg: 0.0
  upside_down: false
  field_deg: 180.0
  beams: 361
  rate_hz: 5.0
  min_range_m: 0.02
  max_range_m: 20.0
sensors:
  - type: laser
    topic: scan_left
    optional: true
    x_m: -0.45
    y_m: 0.31
    yaw_deg: 135.0
    field_deg: 270.0
    beams: 271
    rate_hz: 5.0
    min_range_m: 0.02
    max_range_m: 12.0
  - type: laser
    topic: scan_right
    optional: true
    x_m: -0.45
    y_m: -0.31
    yaw_deg: -135.0
    field_deg: 270.0
    beams: 271
    rate_hz: 5.0
    min_range_m: 0.02
    max_range_m: 12.0
control_rate_hz: 5.0
