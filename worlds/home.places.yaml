# Where base_link stands on the map, and which way the chair faces.
version: 1
places:
  - {name: Bedside, x_m: 1.5, y_m: 3.45, yaw_deg: 180.0}
  - {name: Kitchen, x_m: 7.6, y_m: 1.4, yaw_deg: 0.0}
  - {name: Living room, x_m: 6.3, y_m: 4.6, yaw_deg: -30.0}
  - {name: Window, x_m: 5.6, y_m: 5.5, yaw_deg: 90.0}
  - {name: Wardrobe, x_m: 3.2, y_m: 4.9, yaw_deg: 90.0}
  - {name: Hall, x_m: 3.8, y_m: 1.45, yaw_deg: 180.0}
  - {name: Bathroom, x_m: 1.85, y_m: 1.47, yaw_deg: 180.0}
