# The default wheelchair, with a depth camera on a mast, for what its lasers pass over or under.
# Lengths are from base_link, the middle of the driven rear axle.
version: 2
footprint:
  front_m: 0.85
  rear_m: 0.25
  width_m: 0.7
limits:
  speed_m_s: 0.3
  turn_rate_rad_s: 0.7
  acceleration_m_s2: 0.5
  turn_acceleration_rad_s2: 1.2
  jerk_m_s3: 1.0
  turn_jerk_rad_s3: 3.0
laser:
  x_m: 0.85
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
    x_m: -0.25
    y_m: 0.35
    yaw_deg: 135.0
    field_deg: 270.0
    beams: 271
    rate_hz: 5.0
    min_range_m: 0.02
    max_range_m: 12.0
  - type: laser
    topic: scan_right
    x_m: -0.25
    y_m: -0.35
    yaw_deg: -135.0
    field_deg: 270.0
    beams: 271
    rate_hz: 5.0
    min_range_m: 0.02
    max_range_m: 12.0
  - type: depth_camera
    topic: points
    x_m: -0.15
    y_m: 0.0
    z_m: 1.45
    yaw_deg: 0.0
    pitch_deg: 25.0
    field_deg: 87.0
    vertical_field_deg: 58.0
    width_px: 320
    height_px: 240
    rate_hz: 10.0
    min_range_m: 0.3
    max_range_m: 5.0
control_rate_hz: 5.0
