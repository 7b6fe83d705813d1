eeg:
  ros__parameters:
    stream: cap
    wait_s: 10.0
    allow_network: false
    labels:
    - Cz
    - Pz
    microvolts_per_unit: 0.0
display:
  ros__parameters:
    paradigm: wheelchair
    headless: false
    scripted: false
    seed: -1
    screen: 0
    fullscreen: false
    width_px: 1280
    height_px: 720
    option_radius: 0.016
    flash_radius: 0.052
    icon_radius: 0.042
    eye_height_m: 1.2
    screen_delay_s: 0.0
    timing:
      flash_s: 0.12
      gap_s: 0.08
      sequence_gap_s: 0.0
      pause_s: 2.0
      steered: true
      validation_pause_share: 0.4
    photodiode:
      patch: false
      corner: bottom_right
      size: 0.08
    colours:
      background: '#10151d'
      floor: '#2f3a47'
      wall: '#86a0c0'
      option: '#a9b8cb'
      flash: '#ffe94d'
      pending: '#ffb020'
      text: '#e8edf4'
      validate_icon: '#35b96b'
      stop_icon: '#e5534b'
    drone:
      face: ''
      centre: feedback
      camera_topic: drone/image_raw
    stoplight:
      colours: usual
    sound:
      mute: false
      volume: 0.5
      buffer_samples: 512
      card_delay_s: 0.02
panel:
  ros__parameters:
    paradigm: wheelchair
    robot: jackal
    screen: -1
    beside_rider: false
decoder:
  ros__parameters:
    paradigm: wheelchair
    model: ''
    sound_model: ''
    stopping:
      rule: dynamic
      confidence: 0.999
      validation_confidence: 0.9995
      sequences: 15
      brake_confidence: 0.985
    allow_unusable: false
protocol:
  ros__parameters:
    paradigm: wheelchair
    robot: jackal
    grid:
      ranges_m:
      - 1.5
      - 3.0
      - 6.0
      bearings_deg:
      - -60.0
      - -30.0
      - 0.0
      - 30.0
      - 60.0
      turn_deg: 90.0
    validation_timeout_s: 90.0
    validate_by: screen
    brake: true
    seed: -1
    drone:
      second_stage_s: 30.0
      wake_by_eeg: true
    maze:
      mazes:
      - maze-e0ce868.txt
      look_s: 1.5
      log: ''
    stoplight:
      lights: 90
    auditory:
      runs: 1
      rest_s: 20.0
calibrator:
  ros__parameters:
    paradigm: wheelchair
    course:
      sequences: 10
      most_targets: 20
      good_auc: 0.85
      check_s: 60.0
      rest_s: 60.0
    seed: -1
    recording: ''
    training: '{}'
recorder:
  ros__parameters:
    enabled: true
    log: ''
    contents: '{}'
navigator:
  ros__parameters:
    robot: jackal
    use_tf: true
    map_side_m: 20.0
    resolution_m: 0.05
    goal_tolerance_m: 0.2
    heading_tolerance_deg: 3.0
    security_m: 0.3
    patience_s: 15.0
    scan_matching: true
    heartbeat_timeout_s: 0.3
    publish_tf: true
safety:
  ros__parameters:
    robot: jackal
    use_tf: true
    margin_m: 0.03
    command_timeout_s: 0.45
    stamped_cmd_vel: true
bridge:
  ros__parameters:
    port: ''
    wait_s: 10.0
    move_s: 8.0
    leg_swing_deg: 40.0
    pointer_swing_deg: 60.0
    us_per_degree: 10.0
    slew_us_s: 1500
    front_left:
      min_us: 800
      max_us: 2200
      trim_us: 0
      reversed: false
    front_right:
      min_us: 800
      max_us: 2200
      trim_us: 0
      reversed: false
    rear_left:
      min_us: 800
      max_us: 2200
      trim_us: 0
      reversed: false
    rear_right:
      min_us: 800
      max_us: 2200
      trim_us: -35
      reversed: true
    pointer:
      min_us: 800
      max_us: 2200
      trim_us: 0
      reversed: false
chair:
  ros__parameters:
    robot: jackal
    world: s-circuit
    seed: 0
    laser_noise_m: 0.01
    odometry_drift: 0.01
    pedestrians: ''
    pedestrians_from_s: 0.0
rider:
  ros__parameters:
    paradigm: wheelchair
    robot: jackal
    world: s-circuit
    seed: 0
    stream: p300_nav rider
    missions: 0
    posture: sitting
    brake_after_s: 0.0
    read_options: '{}'
