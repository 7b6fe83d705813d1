version: 1
places:
  - {name: Kitchen, x_m: 7.6, y_m: 1.4, yaw_deg: 0.0}
  - {name: Küchentisch, x_m: -1.25, y_m: 3.5, yaw_deg: 180.0}
  - name: 寝室
    x_m: 2
    y_m: 4.75
    yaw_deg: -90
