# An example for: p300-nav demo --params config/drone.yaml. docs/settings.md lists every setting.
/**:
  ros__parameters:
    paradigm: drone

display:
  ros__parameters:
    drone:
      centre: empty

bridge:
  ros__parameters:
    move_s: 8.0
    front_right:
      reversed: true
    rear_right:
      reversed: true
      trim_us: -35
    pointer:
      min_us: 1000
      max_us: 2000
